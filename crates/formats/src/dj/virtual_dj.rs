//! VirtualDJ's `database.xml`. Times are in seconds.

use super::entry::{Existing, ExistingCue, GridAnchor, NewCue};
use super::xml::{Element, escaped};
use crate::export::Tempo;
use crate::file_url;
use crate::spelling::Spellings;
use std::path::{self, Path, PathBuf};

/// A tempo is written as the length of a beat, but on some markers as beats a minute.
const LONGEST_BEAT_S: f64 = 10.0;
/// The folder of its database, at home and on each external drive.
const FOLDER: &str = "VirtualDJ";
/// Where macOS shows each disk by its name.
const VOLUMES: &str = "/Volumes/";

/// A cue on a pad, and a saved loop.
pub(super) fn elements_of(NewCue { cue, is_stored, loop_beats }: &NewCue) -> Vec<String> {
    let [red, green, blue] = cue.color;
    let color = u32::from_be_bytes([u8::MAX, red, green, blue]);
    let point = format!(r#"<Poi Name="{}" Pos="{:.6}""#, escaped(&cue.name), cue.time_s);
    let hot = cue.pad.map(|pad| format!(r#"{point} Num="{}" Color="{color}" Type="cue" />"#, pad + 1));
    let saved = |beats| format!(r#"{point} Num="-1" Color="{color}" Type="loop" Size="{beats:.1}" />"#);
    hot.into_iter().chain(loop_beats.filter(|_| *is_stored).map(saved)).collect()
}

/// Reads a `Song` and the elements in it. A track of a streaming service has no file.
pub(super) fn read_entry(elements: &[Element]) -> Option<(PathBuf, Existing)> {
    let path = elements.first()?.text("FilePath").filter(|it| !it.is_empty() && !file_url::has_scheme(it))?;
    let scan = elements.iter().find(|element| element.name == "Scan");
    let marker = |time_s: f64, tempo: Option<f64>| {
        let tempo = tempo.or(scan?.number("Bpm"))?;
        let bpm = if tempo < LONGEST_BEAT_S { 60.0 / tempo } else { tempo };
        Some(GridAnchor::from(Tempo::in_quarters(time_s, bpm, 4)))
    };
    let (mut markers, mut cues) = (Vec::new(), Vec::new());
    for point in elements.iter().filter(|element| element.name == "Poi") {
        // A position of 0 is left out.
        let (time_s, pad) =
            (point.number("Pos").unwrap_or(0.0), point.index("Num").and_then(|it| it.checked_sub(1)));
        match point.text("Type") {
            Some("beatgrid") => markers.extend(marker(time_s, point.number("Bpm"))),
            Some("automix" | "remix") if pad.is_none() => {}
            _ => cues.push(ExistingCue { time_s, pad }),
        }
    }
    if markers.is_empty() {
        markers.extend(scan.and_then(|scan| marker(scan.number("Phase")?, None)));
    }
    Some((path.into(), Existing { grid: markers, cues }))
}

/// The drive that a database would belong to, by where it lies.
pub(super) fn drive_of(database: &Path) -> Option<PathBuf> {
    let database = path::absolute(database).ok()?;
    let folder =
        database.parent().filter(|it| it.file_name().is_some_and(|name| name.eq_ignore_ascii_case(FOLDER)));
    folder?.parent().map(Path::to_owned)
}

/// A drive's own database means that drive, whichever letter or name it had when a path was `listed`.
pub(super) fn find_on(drive: &Path, listed: &Path, spellings: &mut Spellings) -> Option<PathBuf> {
    let path = listed.to_str()?.replace('\\', "/");
    let below_drive = match path.strip_prefix(VOLUMES) {
        Some(on_volume) => on_volume.split_once('/')?.1,
        None if file_url::has_drive(path.as_bytes()) => &path["C:".len()..],
        None => &path,
    };
    let names = below_drive.split('/').filter(|name| !name.is_empty());
    let file = spellings.on_disk(&names.fold(drive.to_owned(), |path, name| path.join(name)));
    // The database at home lies in such a folder too, and its paths mean what they say.
    let is_root = drive.parent().is_none_or(|parent| parent == Path::new(VOLUMES));
    (file.is_file() && (is_root || !listed.is_file())).then_some(file)
}
