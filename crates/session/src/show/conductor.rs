//! The beat as the operator wants it. Untouched, it passes on the engine's as it is.

use super::{Control, Desk, Pace};
use rhythmoscope::Beat;
use rhythmoscope_outputs::{next_beat, period_s};

/// A longer pause begins a new count of taps, and so does one that differs this much from those before.
const LONGEST_TAP_S: f64 = 2.0;
const TAP_SLIP: f64 = 0.4;
/// Two could be a slip of the finger.
const LEAST_TAPS: u32 = 3;
const HELD_BPM: [f32; 2] = [20.0, 480.0];
/// No beat follows one of the conductor's own within this share of a period.
const SHORTEST_GAP: f64 = 0.5;

/// The taps that belong together.
#[derive(Clone, Copy)]
struct TapTempo {
    first_s: f64,
    last_s: f64,
    count: u32,
}

/// The engine's last beat.
#[derive(Clone, Copy)]
struct CountedBeat {
    beat: Beat,
    /// Its place in two bars, from 0. Two, so that half the pace still fills a bar.
    place: u8,
}

/// The last beat that went out.
#[derive(Clone, Copy)]
struct GivenBeat {
    beat: Beat,
    /// Whether the conductor made it, and not the engine.
    is_own: bool,
}

/// Never allocates. Times are on the engine's clock.
#[derive(Default)]
pub(crate) struct Conductor {
    heard: Option<CountedBeat>,
    /// Whether its place counts from the operator's downbeat, and not from the engine's.
    counts_itself: bool,
    given: Option<GivenBeat>,
    /// The next of its own.
    coming: Option<Beat>,
    was_holding: bool,
    taps: Option<TapTempo>,
}

impl Conductor {
    /// Takes the engine's beat, and returns what goes out in its place.
    pub fn hear(&mut self, beat: Beat, desk: &Desk) -> Option<Beat> {
        let place = self.place_of(&beat);
        self.heard = Some(CountedBeat { beat, place });
        if desk.is_holding() && self.coming.is_some() {
            return None;
        }
        let (position, factor) = match desk.pace() {
            Pace::Same => (place, 1.0),
            Pace::Double => (2 * place, 2.0),
            Pace::Half if place.is_multiple_of(2) => (place / 2, 0.5),
            Pace::Half => return None,
        };
        let mut out = beat;
        (out.bar_position, out.bpm) = (position % beat.beats_per_bar.max(1) + 1, beat.bpm * factor);
        self.coming = (desk.pace() == Pace::Double || desk.is_holding()).then(|| next_beat(out));
        if self.given.is_some_and(|last| last.is_own) && self.has_just_given(out.time, &out) {
            return None;
        }
        self.given = Some(GivenBeat { beat: out, is_own: false });
        Some(out)
    }

    /// Where the engine's beat lies in two bars.
    fn place_of(&self, beat: &Beat) -> u8 {
        let bar_length = beat.beats_per_bar.max(1);
        if let Some(last) = self.heard.filter(|_| self.counts_itself) {
            let beats_since = ((beat.time - last.beat.time) / period_s(beat)).round().max(1.0) as u64;
            return ((u64::from(last.place) + beats_since) % u64::from(2 * bar_length)) as u8;
        }
        let was_in_second_bar = self.heard.is_some_and(|last| last.place >= last.beat.beats_per_bar);
        let is_in_second_bar = if beat.bar_position == 1 { !was_in_second_bar } else { was_in_second_bar };
        let bar_start = if is_in_second_bar { bar_length } else { 0 };
        bar_start + beat.bar_position - 1
    }

    /// Whether the last beat went out too shortly before `time_s` for another, at the tempo of `beat`.
    fn has_just_given(&self, time_s: f64, beat: &Beat) -> bool {
        self.given.is_some_and(|last| time_s - last.beat.time < SHORTEST_GAP * period_s(beat))
    }

    /// The music has stopped, so the operator's downbeat means nothing any more.
    pub fn hear_silence(&mut self) {
        self.counts_itself = false;
    }

    /// Its own next beat, if that falls before `now_s`.
    pub fn due(&mut self, now_s: f64, desk: &Desk) -> Option<Beat> {
        let is_holding = desk.is_holding();
        if std::mem::replace(&mut self.was_holding, is_holding) != is_holding {
            // A beat from long ago still has the tempo, but is no place to count from.
            let last = self.given.map(|last| next_beat(last.beat));
            let resumed = last.map(|next| at(next, next.time.max(now_s)));
            self.coming = self.coming.or(resumed).filter(|_| is_holding);
        }
        let mut beat = self.coming.take_if(|beat| beat.time < now_s)?;
        if is_holding {
            beat.confidence = 1.0;
            self.coming = Some(next_beat(beat));
        }
        self.given = Some(GivenBeat { beat, is_own: true });
        Some(beat)
    }

    /// The desk has already seen to its switches.
    pub fn obey(&mut self, control: Control, now_s: f64, desk: &Desk) {
        let held = self.coming.filter(|_| desk.is_holding());
        match (control, held) {
            (Control::Tap, _) => self.tap(now_s, desk),
            (Control::Downbeat, Some(mut beat)) => {
                beat.bar_position = 1;
                self.beat_now(beat, now_s);
            }
            (Control::Downbeat, None) => self.count_from_nearest(now_s),
            (Control::Double | Control::Halve, Some(mut next)) => {
                let factor = if control == Control::Double { 2.0 } else { 0.5 };
                let last_s = next.time - period_s(&next);
                next.bpm = (next.bpm * factor).clamp(HELD_BPM[0], HELD_BPM[1]);
                let beats = ((now_s - last_s) / period_s(&next)).ceil().max(1.0);
                self.coming = Some(at(next, last_s + beats * period_s(&next)));
            }
            (Control::Follow, _) => self.counts_itself = false,
            _ => {}
        }
    }

    /// The engine's clock goes back to 0 from `now_s`. A held beat goes on.
    pub fn restart(&mut self, now_s: f64) {
        let coming = self.coming.filter(|_| self.was_holding).map(|beat| at(beat, beat.time - now_s));
        *self = Self { coming, was_holding: self.was_holding, ..Self::default() };
    }

    fn count_from_nearest(&mut self, now_s: f64) {
        let Some(CountedBeat { beat: last, place }) = &mut self.heard else { return };
        let beats_to_downbeat = ((now_s - last.time) / period_s(last)).round() as i64;
        let two_bars = (2 * i64::from(last.beats_per_bar)).max(1);
        *place = (-beats_to_downbeat).rem_euclid(two_bars) as u8;
        self.counts_itself = true;
        // The half beat that a double pace has planned is the new bar's second, or the old one's last.
        self.coming
            .iter_mut()
            .for_each(|half| half.bar_position = if beats_to_downbeat == 0 { 2 } else { half.beats_per_bar });
    }

    fn tap(&mut self, now_s: f64, desk: &Desk) {
        let mean_s = |taps: TapTempo| (taps.last_s - taps.first_s) / f64::from(taps.count - 1);
        let goes_on = |taps: &TapTempo| {
            let pause_s = now_s - taps.last_s;
            pause_s < LONGEST_TAP_S && (taps.count < 2 || (pause_s / mean_s(*taps) - 1.0).abs() < TAP_SLIP)
        };
        let fresh = TapTempo { first_s: now_s, last_s: now_s, count: 1 };
        let taps = self.taps.filter(goes_on).map_or(fresh, |taps| TapTempo {
            last_s: now_s,
            count: taps.count + 1,
            ..taps
        });
        self.taps = Some(taps);
        if taps.count >= LEAST_TAPS {
            let mut beat = self.given.map_or_else(Beat::default, |last| last.beat);
            beat.bpm = ((60.0 / mean_s(taps)) as f32).clamp(HELD_BPM[0], HELD_BPM[1]);
            let is_next_beat = self.given.is_some() && !self.has_just_given(now_s, &beat);
            desk.hold();
            self.beat_now(if is_next_beat { next_beat(beat) } else { beat }, now_s);
        }
    }

    /// Puts a beat here. If one has just gone out, that was it.
    fn beat_now(&mut self, beat: Beat, now_s: f64) {
        let has_gone = self.has_just_given(now_s, &beat);
        self.coming = Some(if has_gone { next_beat(at(beat, now_s)) } else { at(beat, now_s) });
    }
}

fn at(mut beat: Beat, time_s: f64) -> Beat {
    (beat.time, beat.detected_at) = (time_s, time_s);
    beat
}
