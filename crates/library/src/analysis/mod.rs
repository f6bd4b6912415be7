//! Analysing files on all cores, and remembering the results.

mod cache;
mod pool;
mod recording;
mod result;

pub use cache::Cache;
pub use pool::AnalysisPool;
pub use recording::Recording;
pub use result::FileAnalysis;
