//! Which level of the rhythm one taps to. Smith §3.3.2.

use super::impulses::Impulses;
use super::{Error, Ridge, SAMPLE_RATE_HZ};
use crate::dsp::gaussian;
use crate::dsp::median;
use serde::Serialize;

/// The period that listeners tap most readily. Smith §1.
const PREFERRED_PERIOD_S: f64 = 0.6;
/// The width σ of that preference.
const PREFERENCE_OCTAVES: f32 = 1.0;
/// The periods that can be tapped: 300 BPM, and a bar of four at 60 BPM. Below the second lies the
/// ridge of a rubato's own sway, which is as long as the pulse's.
const TAPPABLE_S: [f64; 2] = [0.2, 4.0];
/// A tactus fits into the rhythm this often. Longer periods come from the padding.
const LEAST_CYCLES: f64 = 3.0;
/// A period up to this many typical intervals is tappable in any case, however slow or brief.
const PULSE_INTERVALS: f64 = 1.5;
/// Half the magnitude of the faintest level in Smith's examples (supplement 2, figure 2), and
/// twice that of the ridges which 10 ms of unevenness leave.
const LEAST_MAGNITUDE: f32 = 0.08;
/// A ridge of this share of the longest one's duration is as good as the longest.
const NEARLY_LONGEST: f64 = 0.9;
/// Ridges this close in period are one level: half way to the ratio 3:4.
const LEVEL_OCTAVES: f64 = 0.2;
/// How many of the weightiest ridges have their levels compared.
const CONTENDERS: usize = 16;
/// The spacing of [`Tactus::curve`].
const CURVE_STEP_S: f64 = 0.05;

/// How the tactus is chosen among the ridges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TactusRule {
    /// The longest, lowest ridge, as in the paper. In metrical music this is often the bar.
    #[default]
    Lowest,
    /// The level with the most magnitude, weighted towards 600 ms: what a listener taps.
    Preferred,
    /// The ridge of this [`Ridge::number`], and no other.
    Ridge(usize),
}

/// The level of the rhythm that is tapped.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tactus {
    /// Its median period, in seconds.
    pub period: f64,
    /// The number of the chosen ridge, then of those that stand in for it before and after.
    pub ridges: Vec<usize>,
    /// Its period every 50 ms, wherever it has one.
    pub curve: Vec<TactusPoint>,
    /// Its period at each sample of the window, wherever it has one.
    #[serde(skip)]
    pub periods_s: Vec<Option<f32>>,
}

/// The period of the tactus at one time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TactusPoint {
    /// In seconds.
    pub time: f64,
    /// In seconds.
    pub period: f64,
}

/// `ridges` are in order of their numbers, and `interval_s` is the median between onsets.
pub(super) fn choose(
    ridges: &[Ridge],
    rule: TactusRule,
    impulses: &Impulses,
    interval_s: f64,
) -> Result<Tactus, Error> {
    let candidates = candidates(ridges, impulses.samples as f64 / SAMPLE_RATE_HZ, interval_s);
    let level_of = |ridge| MetricalLevel::around(ridge, &candidates, impulses.samples);
    let level = match rule {
        TactusRule::Lowest => longest_lowest(&candidates).map(level_of),
        TactusRule::Preferred => {
            let mut contenders = candidates.clone();
            let appeal = |ridge: &Ridge| ridge.weight() * preference(ridge.period);
            contenders.sort_by(|a, b| appeal(b).total_cmp(&appeal(a)));
            // Of equals, `min_by` keeps the first.
            (contenders.into_iter().take(CONTENDERS).map(level_of))
                .min_by(|a, b| b.appeal.total_cmp(&a.appeal))
        }
        TactusRule::Ridge(number) => {
            let named = ridges.iter().find(|ridge| ridge.number == number);
            let named = named.ok_or(Error::NoSuchRidge { number, count: ridges.len() })?;
            Some(MetricalLevel::around(named, &[], impulses.samples))
        }
    };
    let MetricalLevel { ridges, periods_s, .. } = level.ok_or(Error::NoRidge)?;

    let points = periods_s.iter().enumerate().filter_map(|(sample, period_s)| {
        Some(TactusPoint { time: impulses.time_s(sample as f64), period: f64::from((*period_s)?) })
    });
    let period = median(points.clone().map(|point| point.period));
    let curve = points.step_by((CURVE_STEP_S * SAMPLE_RATE_HZ) as usize).collect();
    Ok(Tactus { period, ridges, curve, periods_s })
}

/// The ridges that one could tap to or, if there is none, the weightiest.
fn candidates(ridges: &[Ridge], duration_s: f64, interval_s: f64) -> Vec<&Ridge> {
    let [shortest_s, longest_s] = TAPPABLE_S;
    let periods_s = shortest_s.min(interval_s / PULSE_INTERVALS)
        ..=longest_s.min(duration_s / LEAST_CYCLES).max(interval_s * PULSE_INTERVALS);
    let is_tappable = |ridge: &&Ridge| {
        ridge.magnitude >= LEAST_MAGNITUDE
            && periods_s.contains(&ridge.period)
            && ridge.end - ridge.start >= ridge.period.min(NEARLY_LONGEST * duration_s)
    };
    let tappable: Vec<&Ridge> = ridges.iter().filter(is_tappable).collect();
    if tappable.is_empty() { ridges.iter().take(1).collect() } else { tappable }
}

fn longest_lowest<'a>(ridges: &[&'a Ridge]) -> Option<&'a Ridge> {
    let longest = ridges.iter().map(|ridge| ridge.samples().len()).max()?;
    (ridges.iter().copied())
        .filter(|ridge| ridge.samples().len() as f64 >= NEARLY_LONGEST * longest as f64)
        .max_by(|a, b| a.period.total_cmp(&b.period))
}

fn preference(period_s: f64) -> f32 {
    gaussian((period_s / PREFERRED_PERIOD_S).log2() as f32, PREFERENCE_OCTAVES)
}

/// A ridge, and the ridges of like period that carry on where a fill or a rest has broken it.
struct MetricalLevel {
    ridges: Vec<usize>,
    periods_s: Vec<Option<f32>>,
    /// Its magnitude summed over time, weighted by the preference for its period.
    appeal: f32,
}

impl MetricalLevel {
    /// Where two of `others` overlap, the earlier in the list counts.
    fn around(chosen: &Ridge, others: &[&Ridge], samples: usize) -> Self {
        let mut level = Self { ridges: Vec::new(), periods_s: vec![None; samples], appeal: 0.0 };
        let is_alike = |ridge: &&Ridge| (ridge.period / chosen.period).log2().abs() <= LEVEL_OCTAVES;
        for ridge in std::iter::once(chosen).chain(others.iter().copied().filter(is_alike)) {
            let places = level.periods_s[ridge.samples()].iter_mut().zip(ridge.periods_s());
            let mut filled = 0;
            for (place, &period_s) in places.filter(|(place, _)| place.is_none()) {
                *place = Some(period_s);
                filled += 1;
            }
            if filled > 0 {
                level.ridges.push(ridge.number);
                level.appeal += filled as f32 * ridge.magnitude * preference(ridge.period);
            }
        }
        level
    }
}
