//! Praat's TextGrid and PointProcess, in the long and the short text form.

mod values;

use super::cell::quoted;
use super::choice::{Choice, numbered};
use rhythmoscope::OnsetList;
use values::PraatValues;

const FILE_TYPE: &str = "\"ooTextFile";
const CHRONOLOGICAL_FILE_TYPE: &str = "\"Praat chronological TextGrid text file\"";
/// What Praat's "To TextGrid (silences)" calls a pause.
const PAUSE_LABEL: &str = "silent";

struct PraatTier {
    name: String,
    onsets_s: Vec<f64>,
    /// Boundaries between two intervals without a label, which were probably meant as onsets.
    bare_boundaries: usize,
}

pub(super) fn is_praat(text: &str) -> bool {
    let first_line = text.trim_start().split(['\n', '\r']).next().unwrap_or_default();
    first_line.contains(FILE_TYPE) || first_line.contains(CHRONOLOGICAL_FILE_TYPE)
}

/// The onsets of a PointProcess or of the chosen tiers of a TextGrid, and any warnings.
pub(super) fn read(text: &str, choices: &[Choice]) -> Result<(OnsetList, Vec<String>), String> {
    if text.trim_start().starts_with(CHRONOLOGICAL_FILE_TYPE) {
        return Err("a chronological TextGrid; in Praat, save it with \"Save as text file\"".into());
    }
    let mut values = PraatValues::new(text);
    let (_file_type, class) = (values.label()?, values.label()?);
    match class.as_str() {
        "PointProcess" => Ok((OnsetList::from_times(point_process(values)?), Vec::new())),
        "TextGrid" => chosen_onsets(&text_grid(values)?, choices),
        _ => Err(format!(
            "a Praat {} holds no onsets to read; save one TextGrid or PointProcess",
            quoted(&class)
        )),
    }
}

fn skip_time_domain(values: &mut PraatValues) -> Result<(), String> {
    values.time_s().and_then(|_| values.time_s()).map(drop)
}

fn point_process(mut values: PraatValues) -> Result<Vec<f64>, String> {
    skip_time_domain(&mut values)?;
    let times_s = (0..values.count()?).map(|_| values.time_s()).collect::<Result<_, _>>()?;
    values.finish().map(|()| times_s)
}

fn text_grid(mut values: PraatValues) -> Result<Vec<PraatTier>, String> {
    skip_time_domain(&mut values)?;
    let count = if values.exists()? { values.count()? } else { 0 };
    let tiers = (0..count).map(|_| PraatTier::read(&mut values)).collect::<Result<_, _>>()?;
    values.finish().map(|()| tiers)
}

impl PraatTier {
    fn read(values: &mut PraatValues) -> Result<Self, String> {
        let (class, name) = (values.label()?, values.label()?.trim().to_owned());
        let has_intervals = match class.as_str() {
            "IntervalTier" => true,
            "TextTier" => false,
            _ => return Err(format!("{} is no kind of tier", quoted(&class))),
        };
        skip_time_domain(values)?;
        let mut marks = Vec::new();
        for _ in 0..values.count()? {
            let time_s = values.time_s()?;
            if has_intervals {
                values.time_s()?;
            }
            marks.push((time_s, values.label()?.trim().to_owned()));
        }

        let mut bare_boundaries = 0;
        if has_intervals && marks.iter().all(|(_, label)| label.is_empty()) {
            // The first interval begins with the tier, and not at a boundary that someone has set.
            marks.drain(..marks.len().min(1));
        } else if has_intervals {
            bare_boundaries = marks.array_windows().filter(|[a, b]| a.1.is_empty() && b.1.is_empty()).count();
            marks.retain(|(_, label)| !label.is_empty() && label != PAUSE_LABEL);
        }
        Ok(Self { name, onsets_s: marks.into_iter().map(|(time_s, _)| time_s).collect(), bare_boundaries })
    }
}

fn chosen_onsets(tiers: &[PraatTier], choices: &[Choice]) -> Result<(OnsetList, Vec<String>), String> {
    let names: Vec<String> = tiers.iter().map(|tier| tier.name.clone()).collect();
    let filled: Vec<usize> = (0..tiers.len()).filter(|&index| !tiers[index].onsets_s.is_empty()).collect();
    let filled_names = numbered(&names, filled.iter().copied());
    let chosen: Vec<usize> = match (choices, &filled[..]) {
        (_, []) => return Err("no tier of the TextGrid holds an onset".into()),
        ([], &[only]) => vec![only],
        ([], _) => return Err(format!("the onsets could be in tier {filled_names}; choose with --track")),
        _ => choices.iter().map(|choice| choice.among("tier", &names)).collect::<Result<_, _>>()?,
    };
    if !chosen.iter().any(|index| filled.contains(index)) {
        return Err(format!("that tier has no onsets; they are in tier {filled_names}"));
    }
    let warning = |&index: &usize| {
        let (tier, count) = (numbered(&names, [index]), tiers[index].bare_boundaries);
        (count > 0)
            .then(|| format!("tier {tier}: boundaries with no label on either side were left out: {count}"))
    };
    let times_s = chosen.iter().flat_map(|&index| &tiers[index].onsets_s).copied();
    Ok((OnsetList::from_times(times_s), chosen.iter().filter_map(warning).collect()))
}
