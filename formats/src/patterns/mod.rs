//! Pattern models as files.
