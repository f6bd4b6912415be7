//! The viewer's play button and position slider.

use super::length::FileLength;
use super::player::PlayerCommand;
use crossbeam::channel::Sender;
use egui::{Button, RichText, Slider, SliderClamping, Ui};
use rhythmoscope_gui::{Host, Instance};
use rhythmoscope_plots::figure::clock_text;
use rhythmoscope_session::Setup;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A seek that is this near its target is as good as done.
const ARRIVED_S: f64 = 1.0;

pub struct Transport {
    pub instance: Arc<Instance>,
    pub commands: Sender<PlayerCommand>,
    pub setup: Setup,
    pub length: FileLength,
    /// Where the last seek leads.
    pub target_s: f64,
    pub is_playing: bool,
    /// Set by the player at the end of the file.
    pub has_ended: Arc<AtomicBool>,
    /// Why there is no sound, if there is none.
    pub silent_because: Option<String>,
    /// Where the slider is held.
    pub held_s: Option<f64>,
}

impl Transport {
    fn send(&self, command: PlayerCommand) {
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
        self.send(PlayerCommand::Apply(setup));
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
            self.send(PlayerCommand::Play(self.is_playing));
        }

        let now_s = self.instance.session.history().now_s();
        let is_seeking = !has_ended && !self.setup.freeze && now_s < self.target_s - ARRIVED_S;
        let mut position_s = self.held_s.unwrap_or(if is_seeking { self.target_s } else { now_s });
        let length_s = self.length.seconds();
        let length_text = length_s.map_or("…".to_owned(), |length_s| clock_text(length_s, 0));
        ui.monospace(format!("{} / {length_text}", clock_text(position_s, 0)));
        if is_seeking {
            ui.label(format!("Listening up to there: {:.0} %", 100.0 * now_s / self.target_s));
        }
        if let Some(cause) = &self.silent_because {
            ui.label(RichText::new("No sound").weak())
                .on_hover_text(format!("The file plays silently: {cause}."));
        }
        ui.spacing_mut().slider_width = ui.available_width();
        let end_s = length_s.unwrap_or(0.0).max(now_s);
        let slider = ui.add(
            Slider::new(&mut position_s, 0.0..=end_s)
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
        self.target_s = time_s;
        self.send(PlayerCommand::Seek(time_s));
    }
}
