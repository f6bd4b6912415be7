//! A template, and its file.

use super::Rule;
use rhythmoscope_formats::dj::PADS;
use rhythmoscope_formats::versioned::Kind;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;

const TEMPLATE: Kind = Kind {
    format: "rhythmoscope-template",
    version: 1,
    noun: "template",
    stranger: "not a cue template, which begins with {\"format\": \"rhythmoscope-template\"",
    largest_mb: 1,
};

/// The names of the templates that need no file, and their texts.
const SHIPPED: [(&str, &str); 3] = [
    ("mixing", include_str!("../../templates/mixing.json")),
    ("drops", include_str!("../../templates/drops.json")),
    ("songs", include_str!("../../templates/songs.json")),
];

/// What each pad is for. One without a rule stays empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    /// From the first pad on.
    pub pads: [Option<Pad>; PADS as usize],
}

/// What one pad is for.
#[derive(Clone, Debug, PartialEq)]
pub struct Pad {
    /// Where its cue lies.
    pub rule: Rule,
    /// Its cue's name.
    pub name: String,
    /// Red, green and blue.
    pub color: [u8; 3],
}

#[derive(Serialize, Deserialize)]
struct StoredTemplate {
    format: String,
    version: u64,
    pads: Vec<StoredPad>,
}

#[derive(Serialize, Deserialize)]
struct StoredPad {
    pad: u8,
    rule: String,
    name: String,
    #[serde(alias = "colour")]
    color: String,
}

impl Template {
    /// The templates that come with the program, by name.
    pub fn shipped() -> impl Iterator<Item = (&'static str, Self)> {
        SHIPPED.into_iter().filter_map(|(name, text)| Some((name, Self::parse(text).ok()?)))
    }

    /// Reads a template, or says why the file is not a sound one.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::parse(&TEMPLATE.text(path)?).in_file(path)
    }

    /// The same from its text.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut template = Self::default();
        for StoredPad { pad, rule, name, color } in TEMPLATE.parse::<StoredTemplate>(text)?.pads {
            let name = name.trim().to_owned();
            let fault = |cause: &str| format!("pad {pad}: {cause}");
            let slot = usize::from(pad).checked_sub(1).and_then(|index| template.pads.get_mut(index));
            let slot = slot.ok_or_else(|| fault(&format!("pads run from 1 to {PADS}")))?;
            let color = parse_color(&color)
                .ok_or_else(|| fault(&format!("{color:?} is no colour, such as \"#E62828\"")))?;
            if slot
                .replace(Pad { rule: rule.parse().map_err(|cause: String| fault(&cause))?, name, color })
                .is_some()
            {
                return Err(fault("it has two rules"));
            }
        }
        Ok(template)
    }

    /// A file that is already there stays whole if this fails.
    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        let stored = |(index, Pad { rule, name, color: [red, green, blue] }): (u8, &Pad)| StoredPad {
            pad: index + 1,
            rule: rule.to_string(),
            name: name.clone(),
            color: format!("#{red:02X}{green:02X}{blue:02X}"),
        };
        let pads = self.used_pads().map(stored).collect();
        replace_file(path, |out| {
            serde_json::to_writer_pretty(
                &mut *out,
                &StoredTemplate { format: TEMPLATE.format.into(), version: TEMPLATE.version, pads },
            )?;
            writeln!(out)
        })
    }

    /// The pads that have a rule, each with its number from 0.
    pub fn used_pads(&self) -> impl Iterator<Item = (u8, &Pad)> {
        (0..).zip(&self.pads).filter_map(|(index, pad)| Some((index, pad.as_ref()?)))
    }
}

fn parse_color(text: &str) -> Option<[u8; 3]> {
    let digits = text.trim().trim_start_matches('#');
    let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, color @ ..] = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?.to_be_bytes();
    Some(color)
}
