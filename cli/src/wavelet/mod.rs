//! `rhythmoscope wavelet`.

mod report;

use crate::onset_args::OnsetArgs;
use crate::output::{PlotArgs, StudyFormat, to_stdout, wrong_usage};
use crate::progress::Progress;
use crate::protect::{self, ForceArgs};
use crate::values::{one_of, within};
use rhythmoscope::wavelet::{self, Analysis, Anchor, Options, PERIOD_LIMITS_S, Padding, TactusRule};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::onsets::{Input, InputKind};
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::{FileError, InFile, clicks};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const PERIODS_S: RangeInclusive<f64> = PERIOD_LIMITS_S[0]..=PERIOD_LIMITS_S[1];
const PADDINGS: &[(Padding, &str, &str)] =
    &[(Padding::Repetition, "repetition", "The rhythm in a loop"), (Padding::Silence, "silence", "Nothing")];

#[derive(clap::Args)]
pub struct WaveletArgs {
    /// An audio file, a MIDI file or a list of onsets
    path: PathBuf,
    /// The ridge to tap: `lowest` (the paper's rule), `preferred` (near 600 ms, as listeners tap)
    /// or a ridge's number
    #[arg(long, value_name = "RIDGE", default_value = "lowest", value_parser = tactus_rule)]
    tactus: TactusRule,
    /// The onset, counted from 1, on which tapping begins and whose phase it keeps; `crests`, to
    /// tap at the phase where the accents gather; or `accents`, to tap on them [default: 2, or
    /// `accents` for the preferred tactus]
    #[arg(long, value_name = "ONSET", value_parser = anchor)]
    anchor: Option<Anchor>,
    /// What lies before the first onset and after the last
    #[arg(long, default_value = "repetition", value_parser = one_of(PADDINGS))]
    padding: Padding,
    /// The shortest period analysed [default: 0.02]
    #[arg(long, value_name = "SECONDS", value_parser = within("seconds", PERIODS_S))]
    min_period: Option<f64>,
    /// The longest period analysed [default: 10, or half of a shorter rhythm]
    #[arg(long, value_name = "SECONDS", value_parser = within("seconds", PERIODS_S))]
    max_period: Option<f64>,
    /// What to write
    #[arg(long, value_enum, default_value = "text")]
    format: StudyFormat,
    /// Which table `--format csv` writes [default: ridges]
    #[arg(long, value_enum)]
    table: Option<report::Table>,
    /// Mix the taps with the input into this .wav file
    #[arg(long, value_name = "FILE", value_parser = wav_path)]
    clicks: Option<PathBuf>,
    #[command(flatten)]
    plot: PlotArgs,
    /// Draw only this stretch, in seconds, such as 60..90
    #[arg(long, value_name = "FROM..TO", requires = "plot", value_parser = stretch_s)]
    zoom: Option<[f64; 2]>,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    input: OnsetArgs,
}

pub fn run(args: WaveletArgs) -> anyhow::Result<()> {
    if let Some(clash) = args.clash() {
        return Err(wrong_usage(clash));
    }
    let guard = args.force.guard([&args.path]);
    protect::check(&guard, args.plot.plot.as_ref(), Output::Plain)?;
    protect::check(&guard, args.clicks.as_ref(), Output::Clicks)?;
    let options = args.options();
    let input = args.input.read(&args.path, &Progress::of_unknown_length("Reading"))?;
    let progress = Progress::of_shares("Analysing");
    let analysis = wavelet::analyze_watched(&input.onsets, &options, move |done| progress.reach(done))
        .in_file(&args.path)?;
    if args.plot.plot.is_some() {
        let _progress = Progress::of_unknown_length("Drawing");
        let figure =
            rhythmoscope_plots::wavelet::figure(&analysis, args.zoom.unwrap_or([f64::MIN, f64::MAX]));
        let figure = figure.ok_or("--zoom lies outside the rhythm").in_file(&args.path)?;
        args.plot.write(rhythmoscope_plots::wavelet::SIZE, || figure)?;
    }
    if let Some(path) = &args.clicks {
        let _progress = Progress::of_unknown_length("Mixing the clicks");
        write_clicks(path, &args.path, &input, &analysis)?;
    }
    to_stdout(|out| match args.format {
        StudyFormat::Text => report::write_summary(out, &input.onsets, &analysis),
        StudyFormat::Json => report::write_object(out, &args.path, &input.onsets, options.padding, &analysis),
        StudyFormat::Csv => report::write_table(out, args.table.unwrap_or_default(), &analysis),
    })
}

impl WaveletArgs {
    fn clash(&self) -> Option<&'static str> {
        if self.min_period.zip(self.max_period).is_some_and(|(min, max)| min >= max) {
            Some("--min-period must be less than --max-period")
        } else if self.table.is_some() && self.format != StudyFormat::Csv {
            Some("--table needs --format csv")
        } else {
            None
        }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.tactus = self.tactus;
        options.anchor = self.anchor.unwrap_or(Anchor::suiting(self.tactus));
        options.padding = self.padding;
        options.shortest_period_s = self.min_period;
        options.longest_period_s = self.max_period;
        options
    }
}

fn write_clicks(path: &Path, source: &Path, input: &Input, analysis: &Analysis) -> Result<(), FileError> {
    match input.kind {
        InputKind::Audio => clicks::write_with_audio(path, AudioFile::open(source)?, &analysis.taps),
        _ => clicks::write_with_onsets(path, &input.onsets, &analysis.taps),
    }
}

fn tactus_rule(text: &str) -> Result<TactusRule, &'static str> {
    match (text, text.parse()) {
        ("lowest", _) => Ok(TactusRule::Lowest),
        ("preferred", _) => Ok(TactusRule::Preferred),
        (_, Ok(number @ 1..)) => Ok(TactusRule::Ridge(number)),
        _ => Err("expected `lowest`, `preferred` or a ridge's number, from 1"),
    }
}

fn anchor(text: &str) -> Result<Anchor, &'static str> {
    match (text, text.parse()) {
        ("crests", _) => Ok(Anchor::Crests),
        ("accents", _) => Ok(Anchor::Accents),
        (_, Ok(number @ 1..)) => Ok(Anchor::Onset(number)),
        _ => Err("expected `crests`, `accents` or an onset's number, from 1"),
    }
}

fn stretch_s(text: &str) -> Result<[f64; 2], &'static str> {
    let ends = text.split_once("..").and_then(|(from, to)| Some([from.parse().ok()?, to.parse().ok()?]));
    ends.filter(|[from_s, to_s]| from_s < to_s).ok_or("expected two times in seconds, such as 60..90")
}

fn wav_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_wav = Path::new(text).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
    is_wav.then(|| text.into()).ok_or("expected a name that ends in .wav")
}
