//! Runs `cargo fuzz` on each reader, from seeds that it makes.

use crate::shell::{self, cargo, command, root, target_folder};
use crate::system;
use std::fs;
use std::path::Path;

/// Each reader, with the extensions of its seeds.
const READERS: [(&str, &[&str]); 13] = [
    ("pcm", &["wav", "aiff", "caf", "w64"]),
    ("encoded", &["mp3", "m4a", "aac", "flac", "ogg", "opus"]),
    ("lists", &["csv", "txt"]),
    ("praat", &["TextGrid", "PointProcess"]),
    ("midi", &["mid"]),
    ("playlists", &["m3u", "pls"]),
    ("libraries", &["xml", "nml"]),
    ("serato", &["mp3", "aiff", "wav", "flac", "m4a"]),
    ("templates", &["template"]),
    ("maps", &["map"]),
    ("models", &["model"]),
    ("state", &["state"]),
    ("settings", &["settings"]),
];
const CAPS: [&str; 4] = ["-rss_limit_mb=1024", "-malloc_limit_mb=512", "-timeout=10", "-max_len=16384"];

/// Of all readers, unless some are named. Findings go to target/fuzz/findings.
pub fn run(seconds: u32, only: &[String]) -> anyhow::Result<()> {
    if let Some(unknown) = only.iter().find(|name| READERS.iter().all(|(reader, _)| reader != name)) {
        anyhow::bail!("{unknown} is none of the readers {}", READERS.map(|(reader, _)| reader).join(", "));
    }
    system::require(&[system::FUZZ])?;
    let folder = target_folder()?.join("fuzz");
    if !shell::is_on_path("cargo-fuzz") {
        shell::run(&mut cargo("install cargo-fuzz --debug --locked"))?;
    }
    make_seeds(&folder.join("seeds"))?;
    fs::create_dir_all(folder.join("findings"))?;
    let mut unclean = Vec::new();
    for (reader, extensions) in
        READERS.into_iter().filter(|(it, _)| only.is_empty() || only.iter().any(|name| name == it))
    {
        let corpus = folder.join(reader);
        for seed in folder.join("seeds").read_dir()? {
            let seed = seed?;
            if extensions.iter().any(|extension| seed.path().extension() == Some(extension.as_ref())) {
                shell::copy(&seed.path(), &corpus.join(seed.file_name()))?;
            }
        }
        // The code has no `unsafe` for a sanitiser to watch, and without one a stable compiler will do.
        let mut fuzz = cargo("fuzz run --sanitizer none --codegen-units 16 readers --target-dir");
        fuzz.args([&folder, &corpus]).arg("--").args(CAPS).arg(format!("-max_total_time={seconds}"));
        fuzz.arg(format!("-artifact_prefix={}/{reader}-", folder.join("findings").display()))
            .env("READER", reader);
        unclean.extend(shell::run(&mut fuzz).err().map(|_| reader));
    }
    anyhow::ensure!(unclean.is_empty(), "findings in {}", unclean.join(", "));
    Ok(())
}

/// The texts are those of fuzz/seeds. ffmpeg makes the audio, and our own programs tag it and write the rest.
fn make_seeds(seeds: &Path) -> anyhow::Result<()> {
    shell::copy(&root().join("fuzz/seeds"), seeds)?;
    shell::copy(&root().join("crates/library/tests/samples/template-v1.json"), &seeds.join("a.template"))?;
    shell::copy(&root().join("crates/session/maps/resolume.json"), &seeds.join("a.map"))?;
    shell::copy(&root().join("app/tests/samples/standalone-v1-show.json"), &seeds.join("a.settings"))?;
    let state: serde_json::Value =
        serde_json::from_slice(&fs::read(root().join("plugin/tests/samples/state-v1.json"))?)?;
    for tab in ["overview", "stage"] {
        let project = state["fields"]["project"].to_string().replace("wavelet", tab);
        fs::write(seeds.join(tab).with_extension("state"), project)?;
    }
    for extension in READERS[..2].iter().flat_map(|(_, extensions)| *extensions) {
        let tone = "-y -v error -f lavfi -i sine=duration=0.15:sample_rate=8000 -metadata title=Zoë -metadata_header_padding 8";
        shell::run(command("ffmpeg").args(tone.split(' ')).arg(seeds.join("a").with_extension(extension)))?;
    }
    let cli = crate::bundle::for_tests()?.cli;
    let run = |args: &str| shell::run(command(&cli).current_dir(seeds).args(args.split(' ')));
    for extension in ["mp3", "aiff", "wav", "flac", "m4a"] {
        let tagged = seeds.join("tagged").with_extension(extension);
        shell::copy(&seeds.join("a").with_extension(extension), &tagged)?;
        shell::run(command(target_folder()?.join("debug/readers")).arg("--tag").arg(tagged))?;
    }
    for file in ["a.xml", "a.nml", "a.mid"] {
        run(&format!("analyze a.wav --no-cache --no-corrections --force -o {file}"))?;
    }
    run("patterns learn a.txt --layers 2 -o a.model")
}
