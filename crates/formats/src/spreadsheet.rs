//! Users' text in CSV files.

use std::borrow::Cow;

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub fn text_cell(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_would_be_formulas_are_marked() {
        assert_eq!(text_cell("=1+1"), "'=1+1");
        assert_eq!(text_cell("E=mc2"), "E=mc2");
    }
}
