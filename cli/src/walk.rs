//! Paths and folders to files.
