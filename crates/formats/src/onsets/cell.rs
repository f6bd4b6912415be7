//! What the readers of text share about one value.

/// Three thousand years: Unix times pass, and no sum of times overflows.
pub(super) const LATEST_S: f64 = 1e11;

/// A cell for a message.
pub(super) fn quoted(cell: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = cell.chars().take(LONGEST).collect();
    format!("{shown:?}{}", if shown.len() < cell.len() { "…" } else { "" })
}
