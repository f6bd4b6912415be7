//! The pictures of both subcommands.

use crate::output::PlotArgs;
use crate::progress::Progress;
use rhythmoscope::patterns::Model;
use rhythmoscope_formats::FileError;
use rhythmoscope_plots::figure::Figure;
use rhythmoscope_plots::patterns as figure;

/// Draws a figure of a model, if one was asked for, as large as its parts need.
pub fn write_plot(args: &PlotArgs, model: &Model, figure: impl FnOnce() -> Figure) -> Result<(), FileError> {
    if args.plot.is_none() {
        return Ok(());
    }
    let _progress = Progress::of_unknown_length("Drawing");
    let figure = figure();
    args.write(figure::size(model, &figure), || figure)
}
