//! Ticks to seconds.

use midly::Fps;

/// 120 BPM, which Standard MIDI Files 1.0 assumes until a tempo is set.
const FIRST_BEAT_S: f64 = 0.5;

/// A stretch of one tempo.
#[derive(Clone, Copy)]
struct TempoSpan {
    first_tick: u64,
    start_s: f64,
    tick_s: f64,
}

impl TempoSpan {
    fn time_s(self, tick: u64) -> f64 {
        self.start_s + (tick - self.first_tick) as f64 * self.tick_s
    }
}

/// Spans in order, the first of them from tick 0.
pub(super) struct TempoMap(Vec<TempoSpan>);

impl TempoMap {
    /// `division` is the header's, and `tempi` are ticks with the seconds that a beat then lasts.
    pub fn new(division: u16, mut tempi: Vec<(u64, f64)>) -> Result<Self, &'static str> {
        let first = |tick_s| TempoSpan { first_tick: 0, start_s: 0.0, tick_s };
        let spans = match division.to_be_bytes() {
            [negated_rate @ 0x80..=0xff, ticks_per_frame] => {
                let rate =
                    Fps::from_int(negated_rate.wrapping_neg()).ok_or("its SMPTE frame rate is unknown")?;
                vec![first(1.0 / (f64::from(rate.as_f32()) * f64::from(ticks_per_frame)))]
            }
            _ => {
                let ticks_per_beat = f64::from(division);
                let mut spans = vec![first(FIRST_BEAT_S / ticks_per_beat)];
                tempi.sort_by_key(|&(tick, _)| tick);
                for (first_tick, beat_s) in tempi {
                    let start_s = spans[spans.len() - 1].time_s(first_tick);
                    spans.push(TempoSpan { first_tick, start_s, tick_s: beat_s / ticks_per_beat });
                }
                spans
            }
        };
        let is_sound = spans.iter().all(|span| span.tick_s.is_normal());
        is_sound.then_some(Self(spans)).ok_or("its resolution is 0")
    }

    pub fn time_s(&self, tick: u64) -> f64 {
        self.0[self.0.partition_point(|span| span.first_tick <= tick) - 1].time_s(tick)
    }
}
