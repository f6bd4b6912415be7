//! The viewer's play button and position slider.

use super::player::Command;
use crossbeam::channel::Sender;
use egui::{Button, RichText, Slider, SliderClamping, Ui};
use rhythmoscope::figure::clock_text;
use rhythmoscope::live::Setup;
use rhythmoscope_gui::{Host, Instance};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Transport {
    pub instance: Arc<Instance>,
    pub commands: Sender<Command>,
    pub setup: Setup,
    pub duration_s: f64,
    pub is_playing: bool,
    /// Set by the player at the end of the file.
    pub has_ended: Arc<AtomicBool>,
    /// Why there is no sound, if there is none.
    pub silent_because: Option<String>,
    /// Where the slider is held.
    pub held_s: Option<f64>,
}

impl Transport {
    fn send(&self, command: Command) {
        // The player outlives the window.
        let _ = self.commands.send(command);
    }
}

impl Host for Transport {
    fn setup(&self) -> Setup {
        self.setup
    }

    fn apply(&mut self, setup: Setup) {
        self.setup = setup;
        self.send(Command::Apply(setup));
    }

    fn has_midi(&self) -> bool {
        false
    }

    fn has_toolbar(&self) -> bool {
        true
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let has_ended = self.has_ended.load(Ordering::Relaxed);
        self.is_playing &= !has_ended;
        let button =
            ui.add(Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size([56.0, 0.0].into()));
        if button.clicked()
            || (!ui.ctx().egui_wants_keyboard_input()
                && ui.input(|input| input.key_pressed(egui::Key::Space)))
        {
            if has_ended {
                self.seek(0.0);
            }
            self.is_playing = !self.is_playing;
            self.send(Command::Play(self.is_playing));
        }

        let mut position_s = self.held_s.unwrap_or_else(|| self.instance.session.history().now_s());
        ui.monospace(format!("{} / {}", clock_text(position_s, 0), clock_text(self.duration_s, 0)));
        if let Some(cause) = &self.silent_because {
            ui.label(RichText::new("No sound").weak())
                .on_hover_text(format!("The file plays silently: {cause}."));
        }
        ui.spacing_mut().slider_width = ui.available_width();
        let slider = ui.add(
            Slider::new(&mut position_s, 0.0..=self.duration_s)
                .show_value(false)
                .clamping(SliderClamping::Edits)
                .smart_aim(false),
        );
        if slider.changed() {
            self.held_s = Some(position_s);
        }
        if let Some(time_s) = self.held_s.take_if(|_| !slider.is_pointer_button_down_on()) {
            self.seek(time_s);
        }
    }

    fn seek(&mut self, time_s: f64) {
        self.has_ended.store(false, Ordering::Relaxed);
        self.send(Command::Seek(time_s));
    }
}
