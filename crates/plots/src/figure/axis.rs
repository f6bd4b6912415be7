//! Ranges, scales and ticks.

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// Evenly in their logarithm.
    Log,
}

impl Scale {
    /// Where `value` lies in `range`, from 0 to 1.
    pub(crate) fn share(self, [from, to]: [f64; 2], value: f64) -> f64 {
        match self {
            Self::Linear => (value - from) / (to - from),
            Self::Log => (value.max(f64::MIN_POSITIVE) / from).ln() / (to / from).ln(),
        }
    }

    pub(crate) fn value(self, [from, to]: [f64; 2], share: f64) -> f64 {
        match self {
            Self::Linear => from + share * (to - from),
            Self::Log => from * (to / from).powf(share),
        }
    }
}

/// A labelled place on an axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    /// The place.
    pub value: f64,
    /// The label.
    pub text: String,
}

/// Which ticks an axis has.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Ticks {
    /// Round numbers, as many as fit.
    #[default]
    Numbers,
    /// Seconds written as minutes and seconds.
    Clock,
    /// These. Where two would overlap, the earlier in the list stays.
    At(Vec<Tick>),
    /// None, and no label: for an axis that a neighbouring panel shows.
    Hidden,
}

/// One dimension of a panel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    /// What it measures. Without a name it is left out of read-outs.
    pub name: &'static str,
    /// Its unit, if it has one.
    pub unit: &'static str,
    /// Written beside it in place of its name and unit.
    pub label: Option<&'static str>,
    /// The values at the left and right, or at the bottom and top.
    pub range: [f64; 2],
    /// How they are spread.
    pub scale: Scale,
    /// Its ticks.
    pub ticks: Ticks,
    /// For durations in seconds: shows the tempo that they stand for on the opposite side.
    pub with_bpm: bool,
}

impl Axis {
    /// A linear axis.
    pub fn linear(name: &'static str, unit: &'static str, range: [f64; 2]) -> Self {
        Self { name, unit, range, ..Self::default() }
    }

    /// A logarithmic axis, over a positive range.
    pub fn log(name: &'static str, unit: &'static str, range: [f64; 2]) -> Self {
        Self { scale: Scale::Log, ..Self::linear(name, unit, range) }
    }

    /// Time in the music.
    pub fn time(range_s: [f64; 2]) -> Self {
        let unit = if range_s[1] < 3_600.0 { "min:s" } else { "h:min:s" };
        Self { ticks: Ticks::Clock, ..Self::linear("Time", unit, range_s) }
    }

    /// An axis that only places things.
    pub fn blank(range: [f64; 2]) -> Self {
        Self::linear("", "", range).hidden()
    }

    /// The same axis without ticks or label.
    pub fn hidden(self) -> Self {
        Self { ticks: Ticks::Hidden, ..self }
    }

    /// The same axis with tempi on its opposite side.
    pub fn with_bpm(self) -> Self {
        Self { with_bpm: true, ..self }
    }

    /// The same axis with a tick at each end and no other, for a small panel.
    pub fn with_end_ticks(self) -> Self {
        let tick = |value: f64| Tick { value, text: (value as f32).to_string() };
        Self { ticks: Ticks::At(vec![tick(self.range[1]), tick(self.range[0])]), ..self }
    }

    pub(super) fn is_shown(&self) -> bool {
        self.ticks != Ticks::Hidden
    }

    pub(super) fn label(&self) -> String {
        match self.label {
            Some(label) => label.to_owned(),
            None if self.unit.is_empty() => self.name.to_owned(),
            None => format!("{} ({})", self.name, self.unit),
        }
    }

    pub(super) fn readout(&self, value: f64) -> Option<String> {
        let text = if self.unit == "min:s" {
            clock_text(value, 2)
        } else if self.with_bpm && value > 0.0 {
            format!("{value:.3} {} ({:.1} BPM)", self.unit, 60.0 / value)
        } else {
            format!("{value:.3} {}", self.unit)
        };
        (!self.name.is_empty()).then(|| format!("{} {}", self.name, text.trim_end()))
    }

    /// Ticks that lie `spacing` apart at least, on an axis of `length`.
    pub(super) fn fitting_ticks(&self, length: f32, spacing: f32) -> Vec<Tick> {
        let [low, high] = [self.range[0].min(self.range[1]), self.range[0].max(self.range[1])];
        let least_step = (high - low) * f64::from(spacing / length.max(1.0));
        let candidates = match (&self.ticks, self.scale) {
            _ if !(least_step > 0.0 && least_step.is_finite()) => Vec::new(),
            (Ticks::Hidden, _) => Vec::new(),
            (Ticks::At(ticks), _) => ticks.clone(),
            (Ticks::Clock, _) => multiples(low, high, clock_step(least_step), clock_text),
            (Ticks::Numbers, Scale::Log) if high > 4.0 * low && low > 0.0 => decades(low, high),
            (Ticks::Numbers, _) => multiples(low, high, round_step(least_step), number_text),
        };
        self.spaced(candidates, length, spacing)
    }

    pub(super) fn bpm_ticks(&self, length: f32, spacing: f32) -> Vec<Tick> {
        let tempi = [120, 60, 240, 30, 90, 40, 160, 480, 15, 75, 50, 8];
        let ticks = tempi.map(|bpm| Tick { value: 60.0 / f64::from(bpm), text: bpm.to_string() });
        self.spaced(ticks.into(), length, spacing)
    }

    fn spaced(&self, candidates: Vec<Tick>, length: f32, spacing: f32) -> Vec<Tick> {
        let share = |tick: &Tick| self.scale.share(self.range, tick.value) as f32;
        let mut kept: Vec<Tick> = Vec::new();
        for tick in candidates {
            let is_clear =
                kept.iter().all(|other| (share(other) - share(&tick)).abs() * length > 0.6 * spacing);
            if is_clear && (-1e-4..=1.0001).contains(&share(&tick)) {
                kept.push(tick);
            }
        }
        kept
    }
}

/// Seconds as `m:ss` or `h:mm:ss`, with decimals.
pub fn clock_text(time_s: f64, decimals: usize) -> String {
    let per_second = 10u64.pow(decimals as u32);
    let total = (time_s.abs() * per_second as f64).round() as u64;
    let (seconds, sign) = (total / per_second, if time_s < 0.0 && total > 0 { "−" } else { "" });
    let whole = match seconds / 3600 {
        0 => format!("{sign}{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{sign}{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    };
    if decimals == 0 { whole } else { format!("{whole}.{:0decimals$}", total % per_second) }
}

fn number_text(value: f64, decimals: usize) -> String {
    format!("{:.decimals$}", value + 0.0).replace('-', "−")
}

/// The next of 1, 2 and 5 times a power of ten.
fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

fn clock_step(least_s: f64) -> f64 {
    if least_s <= 10.0 {
        return round_step(least_s);
    }
    let steps_s = [15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0];
    steps_s
        .into_iter()
        .find(|&step_s| step_s >= least_s)
        .unwrap_or_else(|| 3600.0 * round_step(least_s / 3600.0))
}

fn decimals_of(step: f64) -> usize {
    (-(step * 1.001).log10().floor()).clamp(0.0, 9.0) as usize
}

fn multiples(low: f64, high: f64, step: f64, text: fn(f64, usize) -> String) -> Vec<Tick> {
    let indices = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    indices
        .map(|index| index as f64 * step)
        .map(|value| Tick { value, text: text(value, decimals_of(step)) })
        .collect()
}

fn decades(low: f64, high: f64) -> Vec<Tick> {
    let exponents = low.log10().floor() as i32..=high.log10().floor() as i32;
    let values = [1.0, 2.0, 5.0]
        .into_iter()
        .flat_map(|digit| exponents.clone().map(move |power| digit * 10f64.powi(power)));
    values.map(|value| Tick { value, text: number_text(value, decimals_of(value)) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: Axis) -> Vec<String> {
        axis.fitting_ticks(400.0, 70.0).into_iter().map(|tick| tick.text).collect()
    }

    #[test]
    fn ticks_are_round_and_fit() {
        assert_eq!(texts(Axis::linear("", "", [-0.3, 1.0])), ["0.0", "0.5", "1.0"]);
        assert_eq!(texts(Axis::time([50.0, 200.0])), ["1:00", "1:30", "2:00", "2:30", "3:00"]);
        assert_eq!(texts(Axis::log("", "", [0.1, 2.0])), ["0.1", "1", "0.2", "2", "0.5"]);
    }

    #[test]
    fn an_empty_or_broken_range_has_no_ticks() {
        for range in [[1.0, 1.0], [0.0, f64::NAN], [0.0, f64::INFINITY]] {
            assert!(texts(Axis::time(range)).is_empty());
        }
    }

    #[test]
    fn clock_text_rounds_before_it_carries() {
        assert_eq!(clock_text(59.96, 1), "1:00.0");
        assert_eq!(clock_text(3723.0, 0), "1:02:03");
        assert_eq!(clock_text(-1.5, 1), "−0:01.5");
    }
}
