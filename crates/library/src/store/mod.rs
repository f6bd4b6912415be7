//! The database of what cannot be analysed again. Each change is one transaction, so a kill loses none.

mod corrections;
mod database;
mod identity;
mod listing;
mod recordings;
mod records;
mod sql;

pub use corrections::CorrectionHistory;
pub use database::Store;
pub(crate) use listing::Listed;
pub(crate) use records::TaggingRecord;
