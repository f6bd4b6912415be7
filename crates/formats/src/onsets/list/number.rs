//! Numbers as people write them: `1234.5`, `1.234,5`, `1 234,5`, `1.2e3`, `20:34.5`.

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in 0.5.
    Point,
    /// As in 0,5.
    Comma,
}

impl DecimalMark {
    /// The finite number in a cell. A clock time gives seconds.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        let unsigned = cell.strip_prefix('+').unwrap_or(cell);
        let (sign, digits) = cell.strip_prefix(['-', '−']).map_or((1.0, unsigned), |digits| (-1.0, digits));
        let Some((larger, seconds)) = digits.rsplit_once(':') else {
            return Some(sign * self.parse_unsigned(digits)?);
        };
        let (hours, minutes) = larger.split_once(':').unwrap_or(("0", larger));
        let whole = |part: &str| part.parse::<u32>().ok().map(f64::from);
        let seconds = self.parse_unsigned(seconds).filter(|&seconds| seconds < 60.0)?;
        Some(sign * (3600.0 * whole(hours)? + 60.0 * whole(minutes)? + seconds))
    }

    fn parse_unsigned(self, cell: &str) -> Option<f64> {
        let (decimal, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let thousands = [other, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
        if let Some((first, groups)) = whole.split_once(thousands) {
            let leads = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
            if !leads || !groups.split(thousands).all(|group| group.len() == 3 && is_digits(group)) {
                return None;
            }
        }
        let mut plain = whole.replace(thousands, "");
        if cell.contains(decimal) {
            plain.extend([".", fraction]);
        }
        plain.parse().ok().filter(|number: &f64| number.is_finite() && number.is_sign_positive())
    }

    /// The mark that most of a column's cells show beyond doubt. `1,250` shows none.
    pub(super) fn shown_by<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let reads = |mark: Self, cell| i64::from(mark.parse(cell).is_some());
        match cells.map(|cell| reads(Self::Point, cell) - reads(Self::Comma, cell)).sum() {
            0 => None,
            1.. => Some(Self::Point),
            _ => Some(Self::Comma),
        }
    }
}

/// Whether a cell is a number with either mark.
pub(super) fn is_number(cell: &str) -> bool {
    DecimalMark::Point.parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).is_some()
}

/// Whether a cell that is no number was meant as one, and not as a title.
pub(super) fn is_failed_number(cell: &str) -> bool {
    let is_missing = ["nan", "na", "n/a", "inf", "-inf", "null"].contains(&cell.to_lowercase().as_str());
    let digits = cell.chars().filter(|letter| letter.is_numeric()).count();
    let is_date = cell.matches(['-', '/', '.']).count() >= 2 && digits >= 6;
    let is_mostly_digits = 2 * digits >= cell.chars().count().max(1);
    let starts_with_fraction =
        cell.split([' ', '\u{a0}']).next().is_some_and(|word| is_number(word) && !is_digits(word));
    let has_fraction = cell.contains(['.', ',']) || !cell.contains(' ');
    let is_spreadsheet_error = cell.starts_with('#') && cell.len() > 1;
    let is_misspelt = starts_with_fraction || (is_mostly_digits && has_fraction);
    is_missing || is_spreadsheet_error || (is_misspelt && !is_date)
}

pub(super) fn is_digits(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};

    #[test]
    fn every_spelling_gives_the_same_number() {
        for cell in ["1234.5", "+1,234.5", "1'234.50", "1.2345E+03", "20:34.5", "0:20:34.500"] {
            assert_eq!(Point.parse(cell), Some(1234.5), "{cell}");
        }
        for cell in ["1234,5", "1.234,5", "1\u{a0}234,5", "1,2345e3", "20:34,5"] {
            assert_eq!(Comma.parse(cell), Some(1234.5), "{cell}");
        }
    }

    #[test]
    fn what_only_resembles_a_number_is_none() {
        for cell in ["", ".", "NaN", "inf", "1e999", "--1", "0,500", "1,23", "1.2.3", "1:75", "1:02:03:04"] {
            assert_eq!(Point.parse(cell), None, "{cell}");
        }
    }
}
