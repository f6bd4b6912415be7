//! What is expected of sections before the music is heard.

use crate::settings::Settings;

/// The settings' share in the log odds of a boundary: 0 at their defaults.
pub(super) fn bias(settings: &Settings) -> f32 {
    /// Either end of the sensitivity multiplies or divides the odds by 12.
    const SENSITIVITY_SPAN: f32 = 5.0;
    let default = Settings::default();
    SENSITIVITY_SPAN * (settings.section_sensitivity - default.section_sensitivity)
        + (default.section_length_s / settings.section_length_s).ln()
}

/// Changes closer than this are one.
pub(super) fn shortest_section_s(settings: &Settings) -> f64 {
    f64::from(settings.section_length_s) * 0.28
}
