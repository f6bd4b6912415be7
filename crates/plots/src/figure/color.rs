//! Colours by their role, and the two themes that give them values.

/// Red, green, blue and opacity, in sRGB and not premultiplied.
pub type Rgba = [u8; 4];

/// A perceptually uniform map from 0–1 to colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colormap {
    /// From black to pale yellow, for amounts.
    Magma,
    /// From purple to yellow, for values whose low end must show.
    Viridis,
    /// Ends where it begins, for phase.
    Cyclic,
}

impl Colormap {
    /// NaN is transparent.
    pub fn color(self, share: f32) -> Rgba {
        if share.is_nan() {
            return [0; 4];
        }
        let gradient = match self {
            Self::Magma => colorous::MAGMA,
            Self::Viridis => colorous::VIRIDIS,
            Self::Cyclic => colorous::RAINBOW,
        };
        let color = gradient.eval_continuous(f64::from(share.clamp(0.0, 1.0)));
        [color.r, color.g, color.b, 255]
    }
}

/// What a colour is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    /// Around the panels.
    Background,
    /// Inside a panel.
    Surface,
    /// Grid lines.
    Grid,
    /// Ticks, guides, and data that matters less.
    Muted,
    /// Text, and data with no colour of its own.
    Foreground,
    /// The one accent colour.
    Accent,
    /// Something is wrong, or sudden.
    Warning,
    /// White in every theme, for marks on a heat map.
    White,
    /// Black in every theme, for text on a category's colour.
    Black,
    /// One of a cycle of distinct colours, for sections and clusters.
    Category(usize),
    /// The bass, the middle or the treble of a waveform, from 0 to 2, as DJ programs colour them.
    Band(usize),
    /// A place in a colour map.
    Mapped(Colormap, f32),
}

/// Dark for the editor, light for paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theme {
    /// Light on dark.
    #[default]
    Dark,
    /// Dark on white.
    Light,
}

impl Theme {
    /// The colour of an ink, at an opacity from 0 to 1.
    pub fn color(self, ink: Ink, opacity: f32) -> Rgba {
        const CATEGORIES: [u32; 10] = [
            0x5b9be6, 0xf2a14b, 0x62bd79, 0xe8707e, 0xa98be8, 0xe0cb55, 0x56c4c4, 0xe58fc6, 0xb5936f,
            0x9fb0c2,
        ];
        let by_theme = |dark: u32, light: u32| if self == Self::Dark { dark } else { light };
        let rgb = match ink {
            Ink::Background => by_theme(0x101216, 0xffffff),
            Ink::Surface => by_theme(0x181b21, 0xf8f9fa),
            Ink::Grid => by_theme(0x282d36, 0xe0e3e8),
            Ink::Muted => by_theme(0x8b93a1, 0x626a76),
            Ink::Foreground => by_theme(0xe2e6ec, 0x1a1d23),
            Ink::Accent => by_theme(0x4fd1c5, 0x0b7f86),
            Ink::Warning => by_theme(0xff7a66, 0xc8372d),
            Ink::White => 0xffffff,
            Ink::Black => 0x0c0d10,
            Ink::Category(index) => CATEGORIES[index % CATEGORIES.len()],
            Ink::Band(0) => 0x2f6fd6,
            Ink::Band(1) => 0xe09a3c,
            Ink::Band(_) => by_theme(0xeef1f5, 0x3a3f48),
            Ink::Mapped(map, share) => u32::from_be_bytes(map.color(share)) >> 8,
        };
        let [_, red, green, blue] = rgb.to_be_bytes();
        [red, green, blue, (opacity * 255.0).round() as u8]
    }
}
