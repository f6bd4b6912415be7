//! A pad's rule, and its words: "an 8-bar loop 16 bars before the end of the last drop".

use rhythmoscope::Role;
use std::fmt;
use std::iter::Peekable;
use std::str::FromStr;

/// Where a cue lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// What it is counted from.
    pub anchor: RuleAnchor,
    /// Which of those.
    pub occurrence: Occurrence,
    /// Whether it is counted from the end of that, and not from its start.
    pub from_end: bool,
    /// How far after, or before if negative.
    pub offset: Length,
    /// The length of its loop, if it is one.
    pub looped: Option<Length>,
}

/// What a rule counts from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RuleAnchor {
    /// A bar line.
    #[default]
    Downbeat,
    /// All that sounds.
    Track,
    /// A run of sections with one role.
    Section(Role),
}

/// Which of several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Occurrence {
    #[default]
    First,
    Second,
    Third,
    Fourth,
    Last,
}

/// A number of beats or bars.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Length {
    /// How many.
    pub count: i32,
    /// Of what.
    pub unit: Unit,
}

/// What a length is counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Unit {
    Beats,
    #[default]
    Bars,
}

impl RuleAnchor {
    /// Each with its word.
    pub const ALL: [(Self, &str); 11] = [
        (Self::Downbeat, "downbeat"),
        (Self::Track, "track"),
        (Self::Section(Role::Intro), "intro"),
        (Self::Section(Role::Verse), "verse"),
        (Self::Section(Role::Chorus), "chorus"),
        (Self::Section(Role::Bridge), "bridge"),
        (Self::Section(Role::Solo), "solo"),
        (Self::Section(Role::Build), "build"),
        (Self::Section(Role::Drop), "drop"),
        (Self::Section(Role::Breakdown), "breakdown"),
        (Self::Section(Role::Outro), "outro"),
    ];
}

impl Occurrence {
    /// Each with its word.
    pub const ALL: [(Self, &str); 5] = [
        (Self::First, "first"),
        (Self::Second, "second"),
        (Self::Third, "third"),
        (Self::Fourth, "fourth"),
        (Self::Last, "last"),
    ];
}

impl Unit {
    /// Each with its word.
    pub const ALL: [(Self, &str); 2] = [(Self::Beats, "beats"), (Self::Bars, "bars")];
}

impl Length {
    /// The highest count.
    pub const MOST: i32 = 512;
}

fn word_for<T: PartialEq>(all: &[(T, &'static str)], value: T) -> &'static str {
    all.iter().find(|(own, _)| *own == value).map_or("", |(_, word)| word)
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Length { count, unit } = self.offset;
        let singular = |unit| word_for(&Unit::ALL, unit).trim_end_matches('s');
        if let Some(length) = self.looped {
            write!(
                out,
                "{}-{} loop {}",
                length.count,
                singular(length.unit),
                if count == 0 { "on " } else { "" }
            )?;
        }
        if count != 0 {
            let (plural, side) =
                (if count.abs() == 1 { "" } else { "s" }, if count < 0 { "before" } else { "after" });
            write!(out, "{} {}{plural} {side} ", count.abs(), singular(unit))?;
        }
        write!(out, "the {}", if self.from_end { "end of the " } else { "" })?;
        let is_single =
            matches!(self.anchor, RuleAnchor::Track | RuleAnchor::Section(Role::Intro | Role::Outro));
        if !is_single || self.occurrence != Occurrence::First {
            write!(out, "{} ", word_for(&Occurrence::ALL, self.occurrence))?;
        }
        out.write_str(word_for(&RuleAnchor::ALL, self.anchor))
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_lowercase().replace(['\u{2010}', '\u{2011}', '–'], "-");
        // A hyphen joins "8-bar", and is no minus.
        let is_signed = lower.split_whitespace().any(|word| word.starts_with('-'));
        let words = lower.split(|letter: char| letter.is_whitespace() || letter == '-');
        let mut words =
            Words(words.filter(|word| !["", "a", "an", "the", "of", "on", "at"].contains(word)).peekable());
        words.rule().filter(|_| !is_signed).ok_or_else(|| {
            format!(
                "{text:?} is no rule; write one like \"first downbeat\", \"32 beats before the first drop\" or \
                 \"an 8-bar loop on the intro\", with numbers up to {}",
                Length::MOST
            )
        })
    }
}

struct Words<I: Iterator>(Peekable<I>);

impl<'a, I: Iterator<Item = &'a str>> Words<I> {
    fn rule(&mut self) -> Option<Rule> {
        let mut rule = Rule::default();
        while let Some(count) = self.0.peek().and_then(|word| word.parse().ok()) {
            self.0.next().filter(|_| (0..=Length::MOST).contains(&count))?;
            let unit = self.one_of(&Unit::ALL)?;
            match self.0.next()? {
                "loop" if count > 0 && rule.looped.is_none() => rule.looped = Some(Length { count, unit }),
                "before" if rule.offset.count == 0 => rule.offset = Length { count: -count, unit },
                "after" if rule.offset.count == 0 => rule.offset = Length { count, unit },
                _ => return None,
            }
        }
        rule.from_end = self.one_of(&[(true, "end"), (false, "start")]).unwrap_or(false);
        rule.occurrence = self.one_of(&Occurrence::ALL).unwrap_or_default();
        rule.anchor = self.one_of(&RuleAnchor::ALL)?;
        self.0.next().is_none().then_some(rule)
    }

    /// Takes the next word if it is among these, with or without a last s.
    fn one_of<T: Copy>(&mut self, all: &[(T, &str)]) -> Option<T> {
        let word = self.0.peek()?.trim_end_matches('s');
        let (value, _) = all.iter().find(|(_, own)| own.trim_end_matches('s') == word)?;
        self.0.next().and(Some(*value))
    }
}
