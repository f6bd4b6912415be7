//! Beat-synchronous features and their lag matrix. A *frame* here is a [`BeatFrame`]: most often one beat.

mod beat_sync;
mod energy;
mod framing;
mod lag_matrix;
mod lead_in;
mod record;
mod region;
mod regions;
mod scaling;
mod silence;
mod traits;
mod tune;
mod vector;

pub(super) use beat_sync::{BeatFrame, BeatSync, FrameObservation, SyncEvent};
pub(super) use energy::{EnergyMeter, energy};
pub(super) use framing::{BAR_BEATS, Salience};
pub(super) use lag_matrix::{KEPT_BEATS, LAGS, LagMatrix, LagRow, NEAR_LAGS};
#[cfg(feature = "lab")]
pub(super) use record::replay;
pub(super) use record::rhythm_boundaries_s;
pub(crate) use record::{Moment, onsets_s};
pub(crate) use region::Region;
pub(crate) use regions::regions;
pub(super) use scaling::{Balance, SAME, balance, compressed_rise, log_distances};
pub(super) use silence::{SHORTEST_SILENCE_S, SilenceDetector, SilenceEdge};
pub(super) use traits::{DRIVE, TUNE_CLARITY, TUNE_HEIGHT, Traits, WIDTH, mean_traits, most_traits};
pub(super) use tune::{TUNE_LAGS, Tune, TuneRow};
pub(super) use vector::{
    BASS_LEVEL, DECIBEL, Distances, FeatureVector, HIGH_FLUX_LEVEL, LEVELS, Levels, OVERALL_LEVEL, SPACES,
    mean_distances, rise,
};
