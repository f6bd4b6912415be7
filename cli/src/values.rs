//! Parsers for the values of flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// One of a few values, each with its name and its help, which may be empty.
pub fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(T, &'static str, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let offered = choices
        .iter()
        .map(|&(_, name, help)| PossibleValue::new(name).help(Some(help).filter(|help| !help.is_empty())));
    PossibleValuesParser::new(offered)
        .map(|given| choices.iter().find(|(_, name, _)| *name == given).expect("it was offered").0)
}

/// A number in a range. `noun` is what the refusal calls it, such as "seconds".
pub fn within<T: FromStr + PartialOrd + Display + Clone>(
    noun: &'static str,
    range: RangeInclusive<T>,
) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected {noun} from {} to {}", range.start(), range.end()))
    }
}
