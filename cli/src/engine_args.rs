//! The flags that set up the engine: the plugin's parameters, on the command line.

use crate::values::{one_of, within};
use rhythmoscope::{Method, Settings};

const METHODS: &[(Method, &str, &str)] = &[
    (Method::Fused, "fused", "Rhythm, timbre, energy, harmony and repetition together, on downbeats"),
    (Method::Rhythm, "rhythm", "Jensen's method: changes of the rhythmogram alone"),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Analysis")]
pub struct EngineArgs {
    /// How sections are found
    #[arg(long, default_value = "fused", value_parser = one_of(METHODS))]
    method: Method,
    /// From 0 (only the hardest hits) to 100 (every ghost note)
    #[arg(long, value_name = "PERCENT", value_parser = within("a number", 0.0..=100.0_f32))]
    #[arg(default_value_t = 100.0 * Settings::default().transient_sensitivity)]
    transient_sensitivity: f32,
    /// From 0 (only the biggest changes) to 100 (every fill)
    #[arg(long, value_name = "PERCENT", value_parser = within("a number", 0.0..=100.0_f32))]
    #[arg(default_value_t = 100.0 * Settings::default().section_sensitivity)]
    section_sensitivity: f32,
    /// The typical length of a section
    #[arg(long, value_name = "SECONDS", value_parser = within("a number", Settings::SECTION_LENGTHS_S))]
    #[arg(default_value_t = Settings::default().section_length_s)]
    section_length: f32,
    /// Count music outside these tempi at half or double its tempo, as in 70-140
    #[arg(long, value_name = "LOW-HIGH", value_parser = bpm_range)]
    bpm_range: Option<[f32; 2]>,
}

impl EngineArgs {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.method = self.method;
        settings.transient_sensitivity = self.transient_sensitivity / 100.0;
        settings.section_sensitivity = self.section_sensitivity / 100.0;
        settings.section_length_s = self.section_length;
        settings.bpm_range = self.bpm_range.unwrap_or(settings.bpm_range);
        settings
    }
}

/// Ranges that reach past the tempi that can be followed, such as 48-95, are common in DJ programs.
fn bpm_range(text: &str) -> Result<[f32; 2], String> {
    let (slowest, fastest) = Settings::TEMPI_BPM.into_inner();
    let ends = text
        .split_once(['-', '–'])
        .and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    match ends {
        Some((low, high)) if 0.0 < low && low < high && low < fastest && high > slowest => Ok([low, high]),
        _ => Err(format!(
            "expected a lower and a higher tempo, as in 70-140, that reach into {slowest}-{fastest}"
        )),
    }
}
