//! The compositional hierarchical model of Pesek, Leonardis and Marolt.
