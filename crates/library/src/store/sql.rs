//! Rows as plain values.

use rusqlite::types::FromSql;
use rusqlite::{Connection, Params, Row};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::error::Error;
use std::path::Path;

pub(super) type Fallible<T> = Result<T, Box<dyn Error>>;

pub(super) fn column<T: FromSql>(
    database: &Connection,
    query: &str,
    values: impl Params,
) -> Fallible<Vec<T>> {
    Ok(database.prepare(query)?.query_map(values, |row| row.get(0))?.collect::<Result<_, _>>()?)
}

pub(super) fn rows<T>(database: &Connection, query: &str, values: impl Params) -> Fallible<Vec<T>>
where
    T: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error>,
{
    Ok(database.prepare(query)?.query_map(values, |row| T::try_from(row))?.collect::<Result<_, _>>()?)
}

/// A column of JSON.
pub(super) fn documents<T: DeserializeOwned>(
    database: &Connection,
    query: &str,
    values: impl Params,
) -> Fallible<Vec<T>> {
    column(database, query, values)?.into_iter().map(parse).collect()
}

fn parse<T: DeserializeOwned>(text: String) -> Fallible<T> {
    serde_json::from_str(&text).map_err(|error| format!("the database is damaged: {error}").into())
}

pub(super) fn json(value: &impl Serialize) -> Fallible<String> {
    Ok(serde_json::to_string(value)?)
}

pub(super) fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}
