//! The plots of the paper, as figures.

mod density;
mod overlay;
mod pairs;
mod pattern_duration;
mod ratio;
mod recent;
mod ruler;
mod triangle;

pub use overlay::cluster_inks;
pub use recent::recent_scatter;

use crate::figure::Figure;
use rhythmoscope::segments::{Analysis, Options};

/// The ways to draw an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PlotKind {
    /// Duration against rhythm ratio, with marginal densities and the network (Figure 5).
    #[default]
    PatternDuration,
    /// Each interval against the one before (Figure 4B).
    Phase,
    /// Pairs by duration, the shorter interval to the left (Figure 4A).
    Raster,
    /// The density of rhythm ratios (Figure 4D).
    Ratio,
    /// The rhythm triangle, coloured by duration (Figure 6).
    Triangle,
}

impl PlotKind {
    /// The length of the segments that it shows.
    pub fn length(self) -> usize {
        if self == Self::Triangle { 3 } else { 2 }
    }

    /// A good size for its figure, in points.
    pub fn size(self) -> [f32; 2] {
        match self {
            Self::PatternDuration => [720.0, 600.0],
            Self::Phase => [600.0, 596.0],
            Self::Raster => [600.0, 600.0],
            Self::Ratio => [640.0, 320.0],
            Self::Triangle => [720.0, 610.0],
        }
    }

    /// The options for the analysis that it shows, from those of one of any length.
    pub fn options(self, any: &Options) -> Options {
        let mut options = any.clone();
        (options.length, options.reference) = (self.length(), None);
        options
    }

    /// Draws an analysis, whose segments must be of [`PlotKind::length`].
    pub fn figure(self, analysis: &Analysis) -> Figure {
        assert_eq!(analysis.length, self.length(), "{self:?} shows segments of another length");
        match self {
            Self::PatternDuration => pattern_duration::figure(analysis),
            Self::Phase => Figure::single(pairs::phase(analysis)),
            Self::Raster => Figure::single(pairs::raster(analysis)),
            Self::Ratio => Figure::single(pairs::ratio_density(analysis)),
            Self::Triangle => Figure::single(triangle::panel(analysis)),
        }
    }
}
