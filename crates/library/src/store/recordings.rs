//! Finding a recording by its print.

use super::sql::{Fallible, json, rows};
use rhythmoscope_formats::export::AudioPrint;
use rusqlite::Connection;

/// So many prints are compared one by one. More are first narrowed down by their next level.
const FEW_PRINTS: usize = 32;
/// Of one level in the column `levels`.
const DIGITS: usize = 5;

/// The oldest row with this print, under which its taggings are kept.
pub(super) fn find(database: &Connection, print: &AudioPrint) -> Fallible<Option<i64>> {
    Ok(matching(database, print)?.into_iter().min())
}

/// Every row with this print. Edits of one track may share it.
pub(super) fn matching(database: &Connection, print: &AudioPrint) -> Fallible<Vec<i64>> {
    find_among(database, print, &[])
}

/// The matches among the prints that begin with these levels. A match may be one off in each level.
fn find_among(database: &Connection, print: &AudioPrint, first_levels: &[i16]) -> Fallible<Vec<i64>> {
    // Every digit sorts before the colon.
    let query = "SELECT id, levels FROM recordings \
                 WHERE duration_ms = ?1 AND levels BETWEEN ?2 AND ?2 || ':' LIMIT ?3";
    let next_level = print.levels.get(first_levels.len());
    // To SQLite, a negative limit is none.
    let values =
        (print.duration_ms, sortable(first_levels), next_level.map_or(-1, |_| FEW_PRINTS as i32 + 1));
    let found: Vec<(i64, String)> = rows(database, query, values)?;
    let Some(level) = next_level.filter(|_| found.len() > FEW_PRINTS) else {
        let is_match = |text: &str| {
            levels_in(text).is_some_and(|levels| print.matches(&AudioPrint { levels, ..*print }))
        };
        return Ok(found.into_iter().filter(|(_, text)| is_match(text)).map(|(id, _)| id).collect());
    };
    let near = level.saturating_sub(1)..=level.saturating_add(1);
    let ids = near.map(|level| find_among(database, print, &[first_levels, &[level]].concat()));
    Ok(ids.collect::<Fallible<Vec<_>>>()?.concat())
}

/// As the column `levels` has them.
fn sortable(levels: &[i16]) -> String {
    levels.iter().map(|&level| format!("{:0DIGITS$}", i32::from(level) - i32::from(i16::MIN))).collect()
}

fn levels_in<const N: usize>(text: &str) -> Option<[i16; N]> {
    let level =
        |part| Some(i16::MIN.wrapping_add_unsigned(text.get(DIGITS * part..)?.get(..DIGITS)?.parse().ok()?));
    (0..N).map(level).collect::<Option<Vec<i16>>>()?.try_into().ok()
}

pub(super) fn find_or_add(database: &Connection, print: &AudioPrint) -> Fallible<i64> {
    find(database, print)?.map_or_else(|| add(database, print), Ok)
}

pub(super) fn add(database: &Connection, print: &AudioPrint) -> Fallible<i64> {
    database.execute(
        "INSERT INTO recordings (duration_ms, print, levels) VALUES (?, ?, ?)",
        (print.duration_ms, json(print)?, sortable(&print.levels)),
    )?;
    Ok(database.last_insert_rowid())
}
