//! The inputs of the section models.
