//! Text to a header and rows of numbers.

use super::meaning::ColumnMeaning;
use super::number::{is_failed_number, is_number};
use super::row::{ListRow, NumberedLine};
use super::separator::Separator;
use crate::onsets::cell::quoted;

/// The rows of a list, parted where the numbers begin.
pub(super) struct ListTable {
    pub separator: Separator,
    /// The cells of the header, or 0 without one.
    pub header_width: usize,
    /// The rows between the header and the numbers, or all above them without a header.
    pub below_header: Vec<ListRow>,
    /// Not empty.
    pub body: Vec<ListRow>,
    /// The columns that hold mostly numbers. Not empty.
    pub numeric: Vec<usize>,
    /// Each column's name in the header, or nothing.
    pub names: Vec<String>,
}

impl ListTable {
    pub fn new(text: &str, separator: Separator) -> Result<Self, String> {
        let mut rows = separator.rows(&content_lines(text))?;
        rows.retain(|row| row.filled() > 0 && !is_unnamed_header(row));
        let (numeric, width) = numeric_columns(&rows);
        let is_data = |row: &ListRow| {
            let mut filled =
                numeric.iter().map(|&at| row.cell(at)).filter(|cell| !cell.is_empty()).peekable();
            filled.peek().is_some() && filled.all(is_number)
        };
        let Some(first) = rows.iter().position(is_data) else {
            return Err(match rows.last() {
                Some(row) => format!("line {}: {} is not a number", row.line, quoted(&row.cells.join(" "))),
                None => "the file holds no onsets".into(),
            });
        };
        let body = rows.split_off(first);

        let header_at = find_header(&rows, &numeric, (separator == Separator::Spaces).then_some(width));
        let below_header = rows.split_off(header_at.map_or(0, |at| at + 1));
        // NumPy writes its header as a comment.
        let comment = lines(text).take(body[0].line - 1).last().and_then(|(_, line)| line.strip_prefix('#'));
        let comment = comment
            .map(|line| separator.cells(line))
            .filter(|cells| width > 1 && cells.len() == width && below_header.is_empty());
        let mut names = rows.pop().map(|header| header.cells).or(comment).unwrap_or_default();
        let header_width = names.len();
        // R leaves the column of row names out of the header.
        if header_width + 1 == width && body[0].cell(0) == "1" {
            names.insert(0, String::new());
        }
        names.resize(width, String::new());
        Ok(Self { separator, header_width, below_header, body, numeric, names })
    }

    /// The filled cells of a column, each with its line.
    pub fn column(&self, column: usize) -> impl Iterator<Item = NumberedLine<'_>> + Clone {
        self.body.iter().map(move |row| (row.line, row.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }
}

/// The columns that hold mostly numbers, and the width of the rows that hold any.
fn numeric_columns(rows: &[ListRow]) -> (Vec<usize>, usize) {
    let mut balances: Vec<i64> = Vec::new();
    for row in rows.iter().filter(|row| row.cells.iter().any(|cell| is_number(cell))) {
        balances.resize(balances.len().max(row.cells.len()), 0);
        for (balance, cell) in balances.iter_mut().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
            *balance += if is_number(cell) { 1 } else { -1 };
        }
    }
    ((0..balances.len()).filter(|&column| balances[column] > 0).collect(), balances.len())
}

/// The last row that names a time or an interval, or else the first that names every column of
/// numbers. Where spaces part the cells, it must have `width` of them, or it is a title.
fn find_header(rows: &[ListRow], numeric: &[usize], width: Option<usize>) -> Option<usize> {
    let is_wordy = |row: &ListRow| {
        width.is_none_or(|width| row.cells.len() == width)
            && !numeric.iter().any(|&at| is_number(row.cell(at)) || is_failed_number(row.cell(at)))
    };
    let names_onsets =
        |row: &ListRow| row.cells.iter().map(|cell| ColumnMeaning::of(cell)).any(ColumnMeaning::is_onsets);
    // An index in the first column often has no name.
    let names_all =
        |row: &ListRow| numeric.iter().all(|&at| !row.cell(at).is_empty() || at == 0 && numeric.len() > 1);
    let known = rows.iter().rposition(|row| names_onsets(row) && width.is_none_or(|_| is_wordy(row)));
    let widest = rows.iter().filter(|row| is_wordy(row)).map(ListRow::filled).max();
    known.or_else(|| {
        rows.iter().position(|row| is_wordy(row) && names_all(row) && Some(row.filled()) == widest)
    })
}

/// pandas heads an index and unnamed columns with `,0,1`.
fn is_unnamed_header(row: &ListRow) -> bool {
    let is_counted = row.cells.iter().skip(1).enumerate().all(|(index, cell)| *cell == index.to_string());
    row.line == 1 && row.cell(0).is_empty() && is_counted
}

/// Every line, after any of the three line endings.
fn lines(text: &str) -> impl Iterator<Item = NumberedLine<'_>> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(|line| line.trim_matches([' ', '\u{feff}', '\x1a'])))
}

pub(super) fn content_lines(text: &str) -> Vec<NumberedLine<'_>> {
    let is_content = |line: &str| {
        // A spreadsheet's error, such as #N/A, is a missing value and no comment.
        let is_error =
            ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!"].iter().any(|name| line.starts_with(name));
        // After a backslash Audacity gives a label's frequencies; `sep=` is a hint to Excel; three
        // backticks come along when a table is copied from Markdown.
        let is_aside = ["#", "%", "//", "\\\t", "sep=", "```"].iter().any(|start| line.starts_with(start));
        is_error || !is_aside && !line.trim().is_empty()
    };
    lines(text).filter(|(_, line)| is_content(line)).collect()
}
