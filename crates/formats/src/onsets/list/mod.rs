//! Lists of times or intervals, as people and programs save them.
//!
//! What the file itself settles is read without a flag. What it leaves open is refused, with the
//! line and the flag that would settle it.

mod column;
mod meaning;
mod number;
mod options;
mod row;
mod separator;
mod table;

pub use number::DecimalMark;
pub use options::{ListOptions, TimeUnit};

use super::cell::{LATEST_S, quoted};
use meaning::ColumnMeaning;
use number::{is_digits, is_failed_number, is_number};
use rhythmoscope::{OnsetList, Stroke};
use row::ListRow;
use separator::Separator;
use table::{ListTable, content_lines};

/// A list whose usual interval is longer than this is more likely in milliseconds than in seconds.
const LONGEST_LIKELY_INTERVAL_S: f64 = 30.0;

pub(super) fn is_mostly_numbers(text: &str) -> bool {
    let lines = content_lines(text);
    let separator = Separator::of(&lines);
    2 * lines.iter().filter(|(_, line)| separator.holds_number(line)).count() > lines.len()
}

pub(super) fn read(text: &str, options: &ListOptions) -> Result<OnsetList, String> {
    let mut table = ListTable::new(text, Separator::of(&content_lines(text)))?;
    if commas_are_decimal(&table, options)? {
        table = ListTable::new(text, Separator::Nothing)?;
    }
    let column = column::choose(&table, options)?;
    check_rows(&table, column, options)?;
    let meaning = ColumnMeaning::of(&table.names[column]);
    let named_unit = meaning.unit.or_else(|| ColumnMeaning::of(table.below_header.last()?.cell(column)).unit);
    let unit = options.unit.or(named_unit);
    if named_unit.is_some_and(|named| Some(named) != unit) {
        return Err(format!("the header {} contradicts --unit", quoted(&table.names[column])));
    }

    let values = seconds(&table, column, unit, options)?;
    let mut accents = accents(&table, column, options)?;
    let times_s = if options.intervals || meaning.is_interval {
        // Each row's accent is that of the onset that begins its interval; the last has no row.
        accents.extend(accents.last().copied());
        accumulate(&values)?
    } else {
        in_order(&values, options.sort)?
    };
    let onsets =
        OnsetList::new(times_s.into_iter().zip(accents).map(|(time_s, accent)| Stroke { time_s, accent }));
    if let [first, _, ..] = &values[..] {
        let (line, cell) = (first.line, quoted(first.cell));
        if onsets.strokes().len() == 1 {
            return Err(format!("line {line}: every time is {cell}; if they are intervals, add --intervals"));
        }
        let long = onsets.intervals_s().filter(|&interval_s| interval_s > LONGEST_LIKELY_INTERVAL_S).count();
        if unit.is_none() && !first.cell.contains(':') && 2 * long >= onsets.strokes().len() {
            return Err(format!(
                "line {line}: most onsets would be over {LONGEST_LIKELY_INTERVAL_S} s apart; \
                 add --unit ms, or --unit s if they are"
            ));
        }
    }
    Ok(onsets)
}

/// Tells one column with decimal commas, `0,512`, from two columns of whole numbers, `512,96`.
fn commas_are_decimal(table: &ListTable, options: &ListOptions) -> Result<bool, String> {
    let is_whole = |cell: &str| is_digits(cell.trim_start_matches('-'));
    let is_split = |cells: &[String]| cells.len() <= 2 && cells.iter().all(|cell| is_whole(cell));
    let has_two_names = table.names.iter().filter(|name| !name.is_empty()).count() > 1;
    let split_rows = table.body.iter().filter(|row| is_split(&row.cells)).count();
    if table.separator != Separator::Letter(b',') || 2 * split_rows <= table.body.len() || has_two_names {
        return Ok(false);
    }
    if let Some(mark) = options.decimal {
        return Ok(mark == DecimalMark::Comma);
    }
    let is_padded = table.column(1).any(|(_, cell)| cell.len() > 1 && cell.starts_with('0'));
    let wholes: Vec<&str> = table.column(0).map(|(_, cell)| cell).collect();
    // No interval is 0, and nobody lists onsets in whole seconds with several to a second.
    let wholes_are_no_rhythm = if options.intervals {
        wholes.contains(&"0")
    } else {
        options.unit != Some(TimeUnit::Milliseconds) && wholes.array_windows().any(|[a, b]| a == b)
    };
    let has_one_name = table.header_width == 1 && ColumnMeaning::of(&table.names[0]).is_onsets();
    if is_padded || wholes_are_no_rhythm || has_one_name {
        return Ok(true);
    }
    match table.body.iter().find(|row| row.cells.len() == 2) {
        Some(row) if options.column.is_none() => Err(format!(
            "line {}: {} could be one number or two; add --decimal comma, or choose a --column",
            row.line,
            quoted(&row.cells.join(","))
        )),
        _ => Ok(false),
    }
}

/// Refuses what would otherwise be passed over or misread: a faulty first value, which looks like a
/// title, a missing value, and a number that the separator has cut in two.
fn check_rows(table: &ListTable, column: usize, options: &ListOptions) -> Result<(), String> {
    let are_intervals = options.intervals || ColumnMeaning::of(&table.names[column]).is_interval;
    let is_missing = |row: &&ListRow| options.column.is_none() && row.cell(column).is_empty();
    let missing = |row: &ListRow| {
        format!("line {}: the value is missing; add --column {} to skip such rows", row.line, column + 1)
    };
    for row in &table.below_header {
        let has_numbers = table.numeric.iter().any(|&at| is_number(row.cell(at)));
        let shares_label = row.cells.iter().zip(&table.body[0].cells).any(|(a, b)| a == b && !a.is_empty());
        if has_numbers || shares_label || is_failed_number(row.cell(column)) {
            let mut cells = table.numeric.iter().chain([&column]).map(|&at| row.cell(at));
            match cells.find(|cell| !cell.is_empty() && !is_number(cell)) {
                Some(faulty) => return Err(not_a_number(row.line, faulty)),
                None if is_missing(&row) && !are_intervals => return Err(missing(row)),
                None => {}
            }
        }
    }
    // A column of intervals beside their onsets is one short, at either end.
    let spare = usize::from(are_intervals);
    let mut inner = table.body.iter().take(table.body.len() - spare).skip(spare);
    if let Some(row) = inner.find(is_missing) {
        return Err(missing(row));
    }

    let is_lone = table.body[table.body.len() / 2].cells.len() == 1;
    for row in table.body.iter().filter(|_| table.separator == Separator::Letter(b',')) {
        for [whole, fraction] in [column.saturating_sub(1), column].map(|at| [row.cell(at), row.cell(at + 1)])
        {
            let is_padded = fraction.len() > 2 && fraction.starts_with('0');
            if is_digits(whole) && is_digits(fraction) && (is_padded || is_lone) {
                return Err(format!(
                    "line {}: the comma in \"{whole},{fraction}\" seems to be part of a number, \
                     but commas separate the columns",
                    row.line
                ));
            }
        }
    }
    Ok(())
}

/// A number and where it stood.
struct TimeCell<'a> {
    line: usize,
    cell: &'a str,
    seconds: f64,
}

fn not_a_number(line: usize, cell: &str) -> String {
    format!("line {line}: {} is not a number", quoted(cell))
}

fn seconds<'a>(
    table: &'a ListTable,
    column: usize,
    unit: Option<TimeUnit>,
    options: &ListOptions,
) -> Result<Vec<TimeCell<'a>>, String> {
    let mut cells = table.column(column);
    let is_ms = unit == Some(TimeUnit::Milliseconds);
    let shown = options.decimal.or_else(|| DecimalMark::shown_by(cells.clone().map(|(_, cell)| cell)));
    let mark = match (shown, cells.find(|(_, cell)| cell.contains(',') && is_number(cell))) {
        (Some(mark), _) => mark,
        (None, None) => DecimalMark::Point,
        (None, Some(_)) if !is_ms => DecimalMark::Comma,
        (None, Some((line, cell))) => {
            return Err(format!(
                "line {line}: the comma in {} could mark decimals or thousands; \
                 add --decimal comma or --decimal point",
                quoted(cell)
            ));
        }
    };
    let value = |(line, cell): (usize, &'a str)| {
        let number = mark.parse(cell).ok_or_else(|| match is_number(cell) {
            true => format!("line {line}: {} has another decimal mark than the rest", quoted(cell)),
            false => not_a_number(line, cell),
        })?;
        let seconds = if is_ms && !cell.contains(':') { number / 1000.0 } else { number };
        let value = (seconds.abs() < LATEST_S).then_some(TimeCell { line, cell, seconds });
        value.ok_or_else(|| format!("line {line}: {} is too large for a time", quoted(cell)))
    };
    table.column(column).map(value).collect()
}

/// An accent for each filled cell of `column`, scaled down if any is above 1.
fn accents(table: &ListTable, column: usize, options: &ListOptions) -> Result<Vec<f32>, String> {
    let rows = table.body.iter().filter(|row| !row.cell(column).is_empty());
    let Some(choice) = &options.accent_column else { return Ok(rows.map(|_| 1.0).collect()) };
    let at = choice.among("column", &table.names)?;
    let shown = options.decimal.or_else(|| DecimalMark::shown_by(table.column(at).map(|(_, cell)| cell)));
    let accent = |row: &ListRow| {
        let accent = shown.unwrap_or(DecimalMark::Point).parse(row.cell(at)).filter(|&accent| accent >= 0.0);
        accent.ok_or_else(|| {
            format!("line {}: {} is not an accent of 0 or more", row.line, quoted(row.cell(at)))
        })
    };
    let accents: Vec<f64> = rows.map(accent).collect::<Result<_, _>>()?;
    let largest = accents.iter().copied().fold(1.0, f64::max);
    Ok(accents.iter().map(|accent| (accent / largest) as f32).collect())
}

/// The onsets that intervals lie between, the first at 0.
fn accumulate(intervals: &[TimeCell]) -> Result<Vec<f64>, String> {
    let mut times_s = vec![0.0];
    for TimeCell { line, cell, seconds } in intervals {
        if *seconds < 0.0 {
            return Err(format!("line {line}: the interval {} is negative", quoted(cell)));
        }
        times_s.push(times_s[times_s.len() - 1] + seconds);
    }
    Ok(times_s)
}

fn in_order(times: &[TimeCell], sort: bool) -> Result<Vec<f64>, String> {
    match times.array_windows().find(|[earlier, later]| later.seconds < earlier.seconds) {
        Some([earlier, later]) if !sort => Err(format!(
            "line {}: {} is earlier than the {} before it; add --intervals if these are intervals, \
             --sort if they are times out of order, or choose another --column",
            later.line,
            quoted(later.cell),
            quoted(earlier.cell)
        )),
        _ => Ok(times.iter().map(|time| time.seconds).collect()),
    }
}
