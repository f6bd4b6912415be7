//! Cornelissen's rhythmic segment analysis.
