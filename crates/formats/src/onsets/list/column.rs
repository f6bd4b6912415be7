//! Which column holds the onsets.

use super::meaning::ColumnMeaning;
use super::number::{DecimalMark, is_digits};
use super::options::ListOptions;
use super::row::ListRow;
use super::separator::Separator;
use super::table::ListTable;
use crate::onsets::choice::numbered;

/// The column that the user chose, that the header names, or that alone can be meant.
pub(super) fn choose(table: &ListTable, options: &ListOptions) -> Result<usize, String> {
    if let Some(choice) = &options.column {
        return choice.among("column", &table.names);
    }
    let accents = options.accent_column.as_ref().and_then(|choice| choice.among("column", &table.names).ok());
    let mut candidates = table.numeric.clone();
    let mut narrow = |keep: &dyn Fn(usize) -> bool| {
        if candidates.iter().any(|&column| keep(column)) {
            candidates.retain(|&column| keep(column));
        }
    };
    let meaning = |column: usize| ColumnMeaning::of(&table.names[column]);
    narrow(&|column| Some(column) != accents);
    narrow(&|column| !counts_rows(table, column) || meaning(column).unit.is_some());
    narrow(&|column| if options.intervals { meaning(column).is_interval } else { meaning(column).is_time });

    // Audacity and Sonic Visualiser write no header, and the time first.
    let (first, others) = (candidates[0], &candidates[1..]);
    let is_bare = !options.intervals && candidates.iter().all(|&column| table.names[column].is_empty());
    let has_rival = || others.iter().any(|&other| rivals(table, first, other));
    if others.is_empty() || (is_bare && !has_rival()) {
        return Ok(first);
    }
    let (line, columns) = (table.body[0].line, numbered(&table.names, candidates));
    Err(format!("line {line}: the onsets could be in column {columns}; choose one with --column"))
}

/// Whether a column only numbers the rows.
fn counts_rows(table: &ListTable, column: usize) -> bool {
    let first = u64::from(table.body[0].cell(column) != "0");
    table.column(column).zip(first..).all(|((_, cell), count)| cell == count.to_string())
}

/// Whether `other` could as well hold the times as `first`: it rises, and is neither the ends of
/// labelled regions nor a count of bars and beats.
fn rivals(table: &ListTable, first: usize, other: usize) -> bool {
    let cells = |column| table.column(column).map(|(_, cell)| cell);
    let mark = DecimalMark::shown_by(cells(other)).unwrap_or(DecimalMark::Point);
    let value = |row: &ListRow, column| mark.parse(row.cell(column));
    let decimals = |column| {
        let fractions = cells(column).filter_map(|cell| cell.rsplit_once(['.', ',']));
        fractions.map(|(_, fraction)| fraction.len()).max().unwrap_or(0)
    };
    let ends: Vec<f64> = table.body.iter().filter_map(|row| value(row, other)).collect();
    let rises = ends.is_sorted() && ends.first() < ends.last();
    let has_labels = table.separator == Separator::Tab || table.names.len() > table.numeric.len();
    let ends_regions = has_labels
        && (first, other) == (0, 1)
        && (!cells(first).all(is_digits) || cells(other).all(is_digits))
        && table.body.iter().all(|row| value(row, first) <= value(row, other));
    let counts_beats = decimals(other) <= 1 && decimals(other) < decimals(first);
    rises && !ends_regions && !counts_beats
}
