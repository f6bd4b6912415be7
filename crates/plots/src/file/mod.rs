//! Figures as the bytes of SVG and PNG files. The PNG is the SVG rasterised, so the two never differ.

mod svg;

use crate::figure::{Figure, Theme};
use resvg::{tiny_skia, usvg};
use std::path::Path;

/// A PNG has two pixels a point, enough for print.
const PNG_SCALE: f32 = 2.0;

/// The kinds of picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlotFormat {
    /// Pixels.
    Png,
    /// Vectors.
    Svg,
}

impl PlotFormat {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self, &'static str> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "png" => Ok(Self::Png),
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            _ => Err("a plot's name must end in .png or .svg"),
        }
    }

    /// The bytes of a figure of `size` points.
    pub fn render(
        self,
        figure: &Figure,
        size: [f32; 2],
        theme: Theme,
    ) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let svg = svg::render(figure, size, theme);
        if self == Self::Svg { Ok(svg.into_bytes()) } else { rasterise(&svg) }
    }
}

fn rasterise(svg: &str) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    // The editor's own fonts, so that no system font is needed.
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(epaint_default_fonts::UBUNTU_LIGHT.to_vec());
    options.fontdb_mut().load_font_data(epaint_default_fonts::HACK_REGULAR.to_vec());
    let tree = usvg::Tree::from_str(svg, &options)?;
    let size = tree.size().to_int_size().scale_by(PNG_SCALE).ok_or("the plot has no size")?;
    let mut pixmap = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("the plot is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixmap.as_mut());
    Ok(pixmap.encode_png()?)
}
