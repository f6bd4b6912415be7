//! A folder of synthesised tracks, and an ear to play them to.

use rhythmoscope::recognition::{KnownTrack, KnownTracks, Recogniser};
use rhythmoscope_library::{AnalysisPool, Cache, Crate, CrateContents, CrateRequest, Store, Track};
use rhythmoscope_synth::{Song, write_wav};
use std::convert::Infallible;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub const RATE_HZ: u32 = 11_025;

/// 16 s.
pub fn tune(seed: u64) -> Vec<f32> {
    Song::varied(8, seed).render(RATE_HZ)
}

pub struct Studio(pub TempDir);

impl Studio {
    /// With a tune for each seed, as `music/SEED.wav`.
    pub fn with(seeds: &[u64]) -> Self {
        let studio = Self(TempDir::new().unwrap());
        fs::create_dir(studio.at("music")).unwrap();
        seeds.iter().for_each(|&seed| _ = studio.record(&format!("music/{seed}.wav"), &tune(seed)));
        studio
    }

    pub fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn record(&self, name: &str, samples: &[f32]) -> PathBuf {
        write_wav(&self.at(name), &[samples], RATE_HZ).unwrap();
        self.at(name)
    }

    pub fn cache(&self) -> Option<Cache> {
        Cache::open(Some(self.at("cache")))
    }

    pub fn store(&self) -> Store {
        Store::open(&self.at("library.sqlite")).unwrap()
    }

    /// As the command has it for an export: with the cache, and without indexing.
    pub fn pool(&self) -> AnalysisPool {
        AnalysisPool { cache: self.cache(), ..AnalysisPool::default() }
    }

    pub fn track(&self, name: &str) -> Track {
        self.pool().analyse(&self.at(name), &drop, &mut |_| {}).unwrap().track
    }

    pub fn gather(&self) -> Arc<CrateContents> {
        let (paths, database) = (vec![self.at("music")], Some(self.at("library.sqlite")));
        let request = CrateRequest { paths, database, cache: self.cache(), ..CrateRequest::default() };
        CrateContents::gather(request, &|warning| panic!("{warning}")).unwrap().into()
    }

    /// The crate of its music, ready for use.
    pub fn contents(&self) -> Arc<CrateContents> {
        let contents = self.gather();
        let Ok(()) = contents.prepare(&contents.unprepared(), |_| Ok::<_, Infallible>(()));
        contents
    }
}

/// The track that is named after the first 8 s of some audio.
pub fn heard(tracks: &Crate, samples: &[f32]) -> Option<Arc<KnownTrack>> {
    let mut named = None;
    Recogniser::new(RATE_HZ)
        .process(&[&samples[..8 * RATE_HZ as usize]], tracks, &mut |place| named = place.track);
    tracks.track(named?)
}

pub fn title_of(tracks: &Crate, seed: u64) -> Option<String> {
    heard(tracks, &tune(seed)).map(|track| track.title.clone())
}

/// The same for a recorded set.
pub fn followed(contents: &Arc<CrateContents>, seed: u64) -> Option<String> {
    Crate::follow(contents, |tracks| title_of(&tracks, seed))
}

pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came to pass");
        std::thread::sleep(Duration::from_millis(20));
    }
}
