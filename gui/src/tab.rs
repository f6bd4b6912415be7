//! What a page of the editor is given.

use rhythmoscope_session::Session;

/// The session, and the user's choice in it.
pub(crate) struct TabContext<'a> {
    /// Its history is for reading: take what you need and let go of it.
    pub session: &'a Session,
    /// The playhead.
    pub now_s: f64,
    /// The stretch that the timeline shows.
    pub visible_s: [f64; 2],
    /// The section that the user clicked.
    pub selected: Option<SelectedSection>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SelectedSection {
    pub title: String,
    /// The last section grows while it plays.
    pub range_s: [f64; 2],
}
