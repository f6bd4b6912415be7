//! Analysing files on all cores, and remembering the results.

mod cache;
mod pool;
mod result;

pub use cache::Cache;
pub use pool::AnalysisPool;
pub use result::Analysis;
