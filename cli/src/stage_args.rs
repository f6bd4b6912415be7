//! The flags that send `listen`'s events to other programs.

use anyhow::anyhow;
use clap::value_parser;
use rhythmoscope::Event;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use rhythmoscope_outputs::OutputTiming;
use rhythmoscope_outputs::network::os2l::{Os2l, Os2lSettings};
use rhythmoscope_outputs::network::osc::{Osc, OscSettings};
use rhythmoscope_outputs::network::{OutputStatus, OutputThread, Protocol, check_address};
use rhythmoscope_session::osc_map;
use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Outputs")]
pub struct StageArgs {
    /// Also send each event as OSC to this address; repeat it for several
    #[arg(long, value_name = "HOST:PORT", value_parser = |text: &str| check_address(text).map(|()| text.to_owned()))]
    osc: Vec<String>,
    /// Send another program's addresses: `resolume`, `grandma3` or a map's file. Once for all targets,
    /// or once for each, with `ours` for none
    #[arg(long, value_name = "MAP", requires = "osc")]
    osc_map: Vec<String>,
    /// Send beats, buttons and the energy to a lighting program, or with `auto` to one that advertises itself
    #[arg(long, value_name = "HOST:PORT")]
    #[arg(value_parser = |text: &str| Os2lSettings::check_address(text).map(|()| text.to_owned()))]
    os2l: Option<String>,
    /// OS2L's energy runs to 255, as QLC+ reads it, and not to 100
    #[arg(long, requires = "os2l")]
    os2l_bytes: bool,
    /// Send this much later, or foreseen beats, drops and cues this much earlier if negative
    #[arg(long, value_name = "MS", default_value_t = 0, allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(i16).range(i64::from(*OutputTiming::OFFSETS_MS.start())..=i64::from(*OutputTiming::OFFSETS_MS.end())))]
    offset_ms: i16,
    /// Send no beats or phrases until the beat is sure
    #[arg(long)]
    wait_until_sure: bool,
    /// With a negative offset, send a guessed drop only once it is heard
    #[arg(long)]
    wait_for_drops: bool,
}

/// The open outputs. Each fault is told once.
pub struct Stage {
    outputs: Vec<(&'static str, OutputThread)>,
    timing: OutputTiming,
    told: HashSet<String>,
}

impl StageArgs {
    pub fn open(&self) -> anyhow::Result<Stage> {
        if self.osc_map.len() > 1 && self.osc_map.len() != self.osc.len() {
            return Err(crate::output::wrong_usage("give --osc-map once, or once for each --osc"));
        }
        let (mut outputs, mut maps) = (Vec::new(), self.osc_map.iter().cycle());
        for address in &self.osc {
            let map = maps.next().filter(|&map| map != "ours").cloned().unwrap_or_default();
            let output =
                OutputThread::open::<Osc>(&OscSettings { map, ..OscSettings::to(address) }, osc_map::find);
            outputs.push((Osc::NAME, output.map_err(|cause| anyhow!("OSC: {cause}"))?));
        }
        if let Some(address) = self.os2l.clone() {
            let settings = Os2lSettings { address, byte_range: self.os2l_bytes, ..Default::default() };
            outputs.push((Os2l::NAME, OutputThread::start::<Os2l>(settings, osc_map::find)));
        }
        Ok(Stage { outputs, timing: self.timing(), told: HashSet::new() })
    }

    pub fn timing(&self) -> OutputTiming {
        let Self { offset_ms, wait_until_sure, wait_for_drops, .. } = *self;
        OutputTiming { offset_ms, wait_until_sure, wait_for_drops }
    }
}

impl Stage {
    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    /// `tracks` are those that the events name.
    pub fn send(&mut self, tracks: &[(TrackId, Arc<KnownTrack>)], events: &[Event], warn: impl Fn(&str)) {
        for (name, output) in &self.outputs {
            // Only for its thread to get a turn, when a file comes at full speed. No target can cause this.
            while output.is_behind() {
                std::thread::sleep(Duration::from_millis(1));
            }
            tracks.iter().for_each(|(id, track)| output.introduce(*id, track));
            events.iter().for_each(|&event| output.send(event, self.timing));
            tell(&mut self.told, name, output.status(), &warn);
        }
    }

    /// Releases all that is pressed.
    pub fn close(&mut self, warn: impl Fn(&str)) {
        self.outputs.drain(..).for_each(|(name, output)| tell(&mut self.told, name, output.finish(), &warn));
    }
}

fn tell(told: &mut HashSet<String>, name: &str, status: OutputStatus, warn: impl Fn(&str)) {
    if let OutputStatus::Failing(cause) = status
        && told.insert(cause.clone())
    {
        warn(&format!("{name}: {cause}"));
    }
}
