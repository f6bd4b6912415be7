//! Events as buttons that are pressed and released, which is all that many lighting programs can learn.

use rhythmoscope::Event;
use std::time::{Duration, Instant};

/// Two and a half of a DMX program's frames, and under half of the fastest beat.
const PRESS: Duration = Duration::from_millis(50);

/// The names of the triggers that an event fires.
pub(super) fn fired_by(event: &Event) -> impl Iterator<Item = &'static str> + use<> {
    let names = match event {
        Event::Beat(beat) => [Some("beat"), (beat.bar_position == 1).then_some("downbeat")],
        Event::Phrase(phrase) => [(phrase.bar == 1).then_some("phrase"), None],
        Event::Warning(_) => [Some("warning"), None],
        Event::Alert(alert) => [Some(alert.kind.name()), None],
        _ => [None; 2],
    };
    names.into_iter().flatten()
}

/// The buttons that are down, the oldest first. It goes by the wall clock, so that releases come even
/// if the audio does not.
#[derive(Default)]
pub(super) struct Pressed(Vec<(&'static str, Instant)>);

impl Pressed {
    /// Says whether the button is still down, and must be released first.
    pub fn press(&mut self, name: &'static str) -> bool {
        let was_down = self.0.extract_if(.., |(down, _)| *down == name).count() > 0;
        self.0.push((name, Instant::now() + PRESS));
        was_down
    }

    /// A button whose time is up.
    pub fn release(&mut self) -> Option<&'static str> {
        self.next().filter(|due| *due <= Instant::now()).map(|_| self.0.remove(0).0)
    }

    pub fn next(&self) -> Option<Instant> {
        self.0.first().map(|&(_, due)| due)
    }
}
