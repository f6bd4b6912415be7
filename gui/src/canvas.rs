//! The library's canvas, on egui's painter.

use crate::theme::from_rgba;
use egui::epaint::{Mesh, TextShape, TextureManager};
use egui::mutex::RwLock;
use egui::{
    Color32, ColorImage, FontId, Painter, Pos2, Shape, Stroke, TextureHandle, TextureOptions, pos2, vec2,
};
use rhythmoscope_plots::figure::{Align, Canvas, Heatmap, Pixel, Rect, Rgba, TextStyle};
use std::sync::{Arc, Weak};

/// The textures of a figure's heat maps, in the order in which they are drawn.
#[derive(Default)]
pub(crate) struct Textures {
    /// A texture is good only in the window that it was made for.
    window: Weak<RwLock<TextureManager>>,
    shown: Vec<(Arc<Heatmap>, TextureHandle)>,
}

pub(crate) struct EguiCanvas<'a> {
    whole: &'a Painter,
    clipped: Painter,
    textures: &'a mut Vec<(Arc<Heatmap>, TextureHandle)>,
    images_drawn: usize,
}

impl<'a> EguiCanvas<'a> {
    pub fn new(painter: &'a Painter, textures: &'a mut Textures) -> Self {
        let window = Arc::downgrade(&painter.ctx().tex_manager());
        if !textures.window.ptr_eq(&window) {
            *textures = Textures { window, shown: Vec::new() };
        }
        Self { whole: painter, clipped: painter.clone(), textures: &mut textures.shown, images_drawn: 0 }
    }
}

pub(crate) fn to_egui(rect: Rect) -> egui::Rect {
    egui::Rect::from_min_max(pos2(rect.left, rect.top), pos2(rect.right, rect.bottom))
}

impl Canvas for EguiCanvas<'_> {
    fn clip(&mut self, rect: Option<Rect>) {
        self.clipped = self.whole.with_clip_rect(rect.map_or(self.whole.clip_rect(), to_egui));
    }

    fn rect(&mut self, rect: Rect, color: Rgba) {
        self.clipped.rect_filled(to_egui(rect), 0.0, from_rgba(color));
    }

    fn line(&mut self, points: &[Pixel], width: f32, dashed: bool, color: Rgba) {
        let stroke = Stroke::new(width, from_rgba(color));
        let path = || points.iter().map(Pos2::from).collect::<Vec<_>>();
        match points {
            _ if dashed => self.clipped.extend(Shape::dashed_line(&path(), stroke, 4.0, 4.0)),
            [from, to] => _ = self.clipped.line_segment([from.into(), to.into()], stroke),
            _ => _ = self.clipped.line(path(), stroke),
        }
    }

    fn area(&mut self, points: &[Pixel], base_y: f32, color: Rgba) {
        let (mut mesh, color) = (Mesh::default(), from_rgba(color));
        for (index, &[x, y]) in (0..).zip(points) {
            mesh.colored_vertex(pos2(x, y), color);
            mesh.colored_vertex(pos2(x, base_y), color);
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        self.clipped.add(mesh);
    }

    fn circle(&mut self, center: Pixel, radius: f32, outline: Option<f32>, color: Rgba) {
        match outline {
            Some(width) => {
                self.clipped.circle_stroke(center.into(), radius, Stroke::new(width, from_rgba(color)))
            }
            None => self.clipped.circle_filled(center.into(), radius, from_rgba(color)),
        };
    }

    fn text(&mut self, [x, y]: Pixel, text: &str, style: TextStyle) {
        let color = from_rgba(style.color);
        let galley = self.clipped.layout_no_wrap(text.to_owned(), FontId::proportional(style.size), color);
        let share = match style.align {
            Align::Start => 0.0,
            Align::Center => 0.5,
            Align::End => 1.0,
        };
        let (along, across) = (share * galley.size().x, galley.size().y / 2.0);
        self.clipped.add(if style.upright {
            TextShape::new(pos2(x, y) + vec2(-across, along), galley, color)
                .with_angle(-std::f32::consts::FRAC_PI_2)
        } else {
            TextShape::new(pos2(x, y) - vec2(along, across), galley, color)
        });
    }

    fn image(&mut self, rect: Rect, map: &Arc<Heatmap>, flipped: bool) {
        let picture =
            || ColorImage::new([map.columns(), map.rows], map.pixels().into_iter().map(from_rgba).collect());
        match self.textures.get_mut(self.images_drawn) {
            Some((shown, _)) if Arc::ptr_eq(shown, map) => {}
            Some((shown, texture)) => {
                *shown = Arc::clone(map);
                texture.set(picture(), TextureOptions::LINEAR);
            }
            None => self.textures.push((
                Arc::clone(map),
                self.whole.ctx().load_texture(map.name, picture(), TextureOptions::LINEAR),
            )),
        }
        let (top, bottom) = if flipped { (1.0, 0.0) } else { (0.0, 1.0) };
        let corners = egui::Rect::from_min_max(pos2(0.0, top), pos2(1.0, bottom));
        self.clipped.image(self.textures[self.images_drawn].1.id(), to_egui(rect), corners, Color32::WHITE);
        self.images_drawn += 1;
    }
}
