//! Where a file is damaged, in words for the user.

use std::ops::Range;

/// Damage closer than this is one place, as single packets within it may decode by chance.
const SAME_PLACE_S: f64 = 0.25;
const MOST_PLACES_NAMED: usize = 8;

#[derive(Default)]
pub(super) struct Damage {
    places_s: Vec<Range<f64>>,
    has_estimate: bool,
}

impl Damage {
    /// Takes places in order of time. `is_estimate` tells that the length is not known exactly.
    pub fn add(&mut self, place_s: Range<f64>, is_estimate: bool) {
        self.has_estimate |= is_estimate;
        let place_s = place_s.start.max(0.0)..place_s.end.max(0.0);
        match self.places_s.last_mut() {
            Some(last) if place_s.start - last.end < SAME_PLACE_S => last.end = place_s.end,
            _ => self.places_s.push(place_s),
        }
    }

    pub fn warning(&self) -> Option<String> {
        let words = |Range { start, end }: &Range<f64>| match end > start {
            true => format!("from {start:.2} to {end:.2} s"),
            false => format!("at {start:.2} s"),
        };
        let named: Vec<String> = self.places_s.iter().take(MOST_PLACES_NAMED).map(words).collect();
        let mut warning = format!("it is damaged {}", named.join(", "));
        if let Some(last) = self.places_s.get(MOST_PLACES_NAMED..).and_then(<[_]>::last) {
            warning += &format!(" and on to {:.2} s, in {} places", last.end, self.places_s.len());
        }
        if self.places_s.iter().any(|place_s| !place_s.is_empty()) {
            warning += "; what is lost was taken as silence";
        }
        if self.has_estimate {
            warning += "; the file does not tell how much is lost, so later times may be off";
        }
        (!named.is_empty()).then_some(warning)
    }
}
