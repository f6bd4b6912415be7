//! A line of a list, and its cells.

/// A line that is neither blank nor a comment, and its number counted from 1.
pub(super) type NumberedLine<'a> = (usize, &'a str);

pub(super) struct ListRow {
    pub line: usize,
    pub cells: Vec<String>,
}

impl ListRow {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}
