//! The inputs of the onset and beat models.
