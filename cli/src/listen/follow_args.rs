//! The flags that have `listen` follow known tracks.

use crate::crate_args::CrateArgs;
use rhythmoscope::Settings;
use rhythmoscope::recognition::{FollowSettings, InlineFollower};
use rhythmoscope_formats::FileError;
use rhythmoscope_library::{Crate, CrateRequest, Store};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Known tracks")]
pub struct FollowArgs {
    #[command(flatten)]
    tracks: CrateArgs,
    /// Give a drop and its warning only from a track of the crate, and never by guessing
    #[arg(long, requires = "crates")]
    known_drops_only: bool,
    /// Send the cues of this template: mixing, drops, songs, one saved in the app, or a file [default: the app's]
    #[arg(long, value_name = "NAME", requires = "crates")]
    template: Option<PathBuf>,
    /// The app's database of corrections [default: in the user's data folder]
    #[arg(long, value_name = "FILE", requires = "crates")]
    database: Option<PathBuf>,
    /// Follow the tracks as they were analysed, without the corrections made in the app
    #[arg(long, requires = "crates", conflicts_with = "database")]
    no_corrections: bool,
}

impl FollowArgs {
    /// Indexes what is new in the crate, if there is one. The outputs need events `lead_s` ahead.
    pub fn open(
        &self,
        sample_rate_hz: u32,
        settings: Settings,
        lead_s: f64,
    ) -> Result<Option<InlineFollower>, FileError> {
        if let Some(missing) = self.database.as_ref().filter(|path| !path.exists()) {
            return Err(FileError::new(missing, "no such database"));
        }
        let database =
            (!self.no_corrections).then(|| self.database.clone().unwrap_or_else(Store::usual_path));
        let request =
            CrateRequest { settings, database, template: self.template.clone(), ..CrateRequest::default() };
        let following = FollowSettings { lead_s, known_drops_only: self.known_drops_only };
        let follow =
            |contents| InlineFollower::new(sample_rate_hz, Box::new(Crate::new(&contents)), following);
        Ok(self.tracks.open(request)?.map(follow))
    }
}
