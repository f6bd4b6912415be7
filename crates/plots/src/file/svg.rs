//! A canvas that writes SVG.

use crate::figure::{Align, Canvas, Figure, Heatmap, Ink, Pixel, Rect, Rgba, TextStyle, Theme, draw};
use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::tiny_skia::{IntSize, Pixmap};
use std::sync::Arc;

const PAGE_MARGIN: f32 = 10.0;

pub(super) fn render(figure: &Figure, [width, height]: [f32; 2], theme: Theme) -> String {
    let mut svg = Svg::default();
    svg.elements.push(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Ubuntu, Helvetica, Arial, sans-serif">"#
    ));
    svg.rect(Rect::between([0.0; 2], [width, height]), theme.color(Ink::Background, 1.0));
    draw(
        figure,
        Rect::between([PAGE_MARGIN; 2], [width - PAGE_MARGIN, height - PAGE_MARGIN]),
        theme,
        &mut svg,
    );
    svg.elements.push("</svg>\n".to_owned());
    svg.elements.join("\n")
}

#[derive(Default)]
struct Svg {
    elements: Vec<String>,
    is_clipped: bool,
}

impl Canvas for Svg {
    fn clip(&mut self, rect: Option<Rect>) {
        if std::mem::replace(&mut self.is_clipped, rect.is_some()) {
            self.elements.push("</g>".to_owned());
        }
        if let Some(rect) = rect {
            let (id, bounds) = (self.elements.len(), bounds(rect));
            self.elements.push(format!(
                r#"<clipPath id="c{id}"><rect {bounds}/></clipPath><g clip-path="url(#c{id})">"#
            ));
        }
    }

    fn rect(&mut self, rect: Rect, color: Rgba) {
        self.elements.push(format!("<rect {} {}/>", bounds(rect), paint("fill", color)));
    }

    fn line(&mut self, points: &[Pixel], width: f32, dashed: bool, color: Rgba) {
        let dashes = if dashed { r#" stroke-dasharray="4 4""# } else { "" };
        let (points, stroke) = (coordinates(points), stroke(width, color));
        self.elements
            .push(format!(r#"<polyline points="{points}" {stroke} stroke-linejoin="round"{dashes}/>"#));
    }

    fn area(&mut self, points: &[Pixel], base_y: f32, color: Rgba) {
        if let [first, .., last] = points {
            let outline = [points, &[[last[0], base_y], [first[0], base_y]]].concat();
            self.elements.push(format!(
                r#"<polygon points="{}" {}/>"#,
                coordinates(&outline),
                paint("fill", color)
            ));
        }
    }

    fn circle(&mut self, [x, y]: Pixel, radius: f32, outline: Option<f32>, color: Rgba) {
        let style = outline.map_or_else(|| paint("fill", color), |width| stroke(width, color));
        self.elements.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {style}/>"#));
    }

    fn text(&mut self, [x, y]: Pixel, text: &str, style: TextStyle) {
        let anchor = match style.align {
            Align::Start => "start",
            Align::Center => "middle",
            Align::End => "end",
        };
        let turn =
            if style.upright { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
        // Not every program that opens SVG can centre text on its own.
        let baseline = y + 0.35 * style.size;
        let printable: String = text.chars().filter(|letter| !letter.is_control()).collect();
        self.elements.push(format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{}" text-anchor="{anchor}" {}{turn}>{}</text>"#,
            style.size,
            paint("fill", style.color),
            quick_xml::escape::escape(printable)
        ));
    }

    fn image(&mut self, rect: Rect, map: &Arc<Heatmap>, flipped: bool) {
        let size = IntSize::from_wh(map.columns() as u32, map.rows as u32);
        let pixmap = size.and_then(|size| Pixmap::from_vec(map.pixels().into_flattened(), size));
        let Some(png) = pixmap.and_then(|pixmap| pixmap.encode_png().ok()) else { return };
        let flip = if flipped {
            format!(r#" transform="matrix(1 0 0 -1 0 {})""#, rect.top + rect.bottom)
        } else {
            String::new()
        };
        self.elements.push(format!(
            r#"<image {} preserveAspectRatio="none"{flip} xlink:href="data:image/png;base64,{}"/>"#,
            bounds(rect),
            BASE64_STANDARD.encode(png)
        ));
    }
}

fn bounds(rect: Rect) -> String {
    format!(
        r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
        rect.left,
        rect.top,
        rect.width(),
        rect.height()
    )
}

fn coordinates(points: &[Pixel]) -> String {
    points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn paint(property: &str, [red, green, blue, alpha]: Rgba) -> String {
    let color = format!(r##"{property}="#{red:02x}{green:02x}{blue:02x}""##);
    if alpha == 255 {
        color
    } else {
        format!(r#"{color} {property}-opacity="{:.2}""#, f32::from(alpha) / 255.0)
    }
}

fn stroke(width: f32, color: Rgba) -> String {
    format!(r#"fill="none" {} stroke-width="{width:.1}""#, paint("stroke", color))
}
