//! Lines to cells, whatever separates them.

use super::number::{is_digits, is_number};
use super::row::{ListRow, NumberedLine};

/// The separator is told from this many lines.
const SNIFFED_LINES: usize = 1000;
const BLANKS: [char; 3] = [' ', '\t', '\u{a0}'];

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    /// Tabs, without quoting: Audacity writes labels as they are typed.
    Tab,
    /// This letter, with the quoting of CSV.
    Letter(u8),
    /// This letter and a blank, as people type it. A comma without one may be part of a number.
    Padded(u8),
    /// Runs of spaces.
    Spaces,
    /// Each line is one cell.
    Nothing,
}

impl Separator {
    /// The first of the usual separators that sets numbers apart in most lines.
    pub fn of(lines: &[NumberedLine]) -> Self {
        let lines = lines.iter().map(|&(_, line)| line);
        let sample: Vec<&str> = lines
            .filter(|line| line.contains(|letter: char| letter.is_ascii_digit()))
            .take(SNIFFED_LINES)
            .collect();
        let fits = |separator: Self, leading: usize| {
            let rows = sample.iter().filter(|line| separator.suits(line)).map(|line| separator.cells(line));
            let numeric: Vec<_> =
                rows.filter(|cells| cells.iter().take(leading).any(|cell| is_number(cell))).collect();
            2 * numeric.len() > sample.len() && numeric.iter().any(|cells| cells.len() > 1)
        };
        // Spaces come before the comma only after a leading number, as in `0,5 kick`, and never
        // where they set off thousands.
        let is_grouped =
            sample.iter().any(|line| is_digits(line)) && sample.iter().all(|line| is_number(line));
        // How many of a line's first cells may hold its number.
        let (anywhere, first) = (usize::MAX, if is_grouped { 0 } else { 1 });
        let candidates = [
            (Self::Tab, anywhere),
            (Self::Padded(b';'), anywhere),
            (Self::Letter(b';'), anywhere),
            (Self::Letter(b'|'), anywhere),
            (Self::Spaces, first),
            (Self::Padded(b','), anywhere),
            (Self::Letter(b','), anywhere),
        ];
        let found = candidates.into_iter().find(|&(separator, leading)| fits(separator, leading));
        let is_one_column =
            2 * sample.iter().filter(|line| Self::Nothing.holds_number(line)).count() > sample.len();
        match found {
            Some((separator, _)) => separator,
            None if !is_one_column && fits(Self::Spaces, anywhere) => Self::Spaces,
            None => Self::Nothing,
        }
    }

    /// Whether a line speaks for this separator. Blanks beside a comma or a semicolon only pad it.
    fn suits(self, line: &str) -> bool {
        let pads = |blanks: &[char]| {
            line.split_once(blanks).is_some_and(|(before, after)| {
                before.trim_end().ends_with([',', ';']) || after.trim_start().starts_with([',', ';'])
            })
        };
        match self {
            Self::Tab => !pads(&['\t']),
            Self::Spaces => !pads(&BLANKS),
            Self::Padded(letter) => is_padded(line, letter),
            Self::Letter(_) | Self::Nothing => true,
        }
    }

    pub fn holds_number(self, line: &str) -> bool {
        self.cells(line).iter().any(|cell| is_number(cell))
    }

    pub fn cells(self, line: &str) -> Vec<String> {
        match self {
            Self::Tab => line.split('\t').map(clean).collect(),
            Self::Spaces => line.split_ascii_whitespace().map(clean).collect(),
            Self::Nothing => vec![clean(line)],
            Self::Padded(letter) => padded_cells(line, letter),
            Self::Letter(letter) if line.contains('"') => {
                let mut builder = csv::ReaderBuilder::new();
                builder.delimiter(letter).has_headers(false).buffer_capacity(line.len());
                let record = builder.from_reader(line.as_bytes()).into_records().find_map(Result::ok);
                record.iter().flatten().map(clean).collect()
            }
            Self::Letter(letter) => line.split(char::from(letter)).map(clean).collect(),
        }
    }

    pub fn rows(self, lines: &[NumberedLine]) -> Result<Vec<ListRow>, String> {
        let mut rows = Vec::with_capacity(lines.len());
        let mut lines = lines.iter();
        while let Some(&(line, text)) = lines.next() {
            let mut text = text.to_owned();
            // A quoted label may run over several lines, but never over a row of numbers.
            while self.ends_inside_quotes(&text) {
                let next = lines.next().filter(|(_, next)| !is_number(&self.cells(next)[0]));
                let (_, next) =
                    next.ok_or_else(|| format!("line {line}: a quotation mark is never closed"))?;
                text.extend([" ", next]);
            }
            rows.push(ListRow { line, cells: self.cells(&text) });
        }
        Ok(rows)
    }

    fn ends_inside_quotes(self, text: &str) -> bool {
        let (Self::Letter(letter) | Self::Padded(letter)) = self else { return false };
        let opens = |cell: &str| cell.starts_with('"') || self == Self::Padded(letter) && is_quoted(cell);
        text.matches('"').count() % 2 == 1 && text.split(char::from(letter)).any(opens)
    }
}

fn is_quoted(cell: &str) -> bool {
    cell.trim_start().starts_with('"')
}

/// The stretches between the letters that stand outside quotes, with their blanks and quotes. The
/// `csv` crate sees no quote after a blank.
fn pieces(line: &str, letter: u8) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (end, _) in line.match_indices(char::from(letter)) {
        let piece = &line[start..end];
        if !is_quoted(piece) || piece.matches('"').count().is_multiple_of(2) {
            pieces.push(piece);
            start = end + 1;
        }
    }
    pieces.push(&line[start..]);
    pieces
}

/// Whether a blank follows a letter, and every letter without one could be a decimal comma.
fn is_padded(line: &str, letter: u8) -> bool {
    let pieces = pieces(line, letter);
    let has_blank = |piece: &&str| piece.starts_with(BLANKS);
    let is_sound = |[before, after]: &[&str; 2]| {
        has_blank(after) || after.is_empty() || joined_number(before, letter, after).is_some()
    };
    pieces[1..].iter().any(has_blank) && pieces.array_windows().all(is_sound)
}

/// The number that two neighbouring pieces spell with the letter between them, as `0` and `5` do.
fn joined_number(before: &str, letter: u8, after: &str) -> Option<String> {
    let joined = format!("{}{}{}", before.trim_start(), char::from(letter), after.trim_end());
    // `1.250,38` is far more often a time and a note than 1250.38.
    let may_be_decimal = !before.contains('.') && after.starts_with(|first: char| first.is_ascii_digit());
    (may_be_decimal && is_number(&joined)).then_some(joined)
}

fn padded_cells(line: &str, letter: u8) -> Vec<String> {
    let may_join = is_padded(line, letter);
    let mut pieces = pieces(line, letter).into_iter().peekable();
    let mut cells = Vec::new();
    while let Some(piece) = pieces.next() {
        let number = pieces.peek().filter(|_| may_join).and_then(|next| joined_number(piece, letter, next));
        pieces.next_if(|_| number.is_some());
        cells.push(number.unwrap_or_else(|| clean(piece)));
    }
    cells
}

/// A cell without its padding, its quotes, or a comment after it.
fn clean(cell: &str) -> String {
    let cell = cell.split_once(" #").map_or(cell, |(cell, _)| cell);
    cell.trim().trim_matches('"').trim().to_owned()
}
