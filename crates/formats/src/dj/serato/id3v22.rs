//! Frames of ID3v2.2, as old iTunes wrote them, in the form of 2.3. Mixxx reads no cues from 2.2.

use id3::frame::{Content, Frame};

const HEADER_BYTES: usize = 6;
/// Those of iTunes' own, which the standard lacks.
const ITUNES_IDS: [(&str, &str); 9] = [
    ("GP1", "GRP1"),
    ("MVI", "MVIN"),
    ("MVN", "MVNM"),
    ("TCP", "TCMP"),
    ("TS2", "TSO2"),
    ("TSA", "TSOA"),
    ("TSC", "TSOC"),
    ("TSP", "TSOP"),
    ("TST", "TSOT"),
];

/// Takes and gives a frame with its header. Only a picture's body changes.
pub(super) fn upgraded(frame: &[u8]) -> Vec<u8> {
    let (old_id, mut body) = (String::from_utf8_lossy(&frame[..3]), frame[HEADER_BYTES..].to_vec());
    let standard = Frame::with_content(&old_id, Content::Text(String::new()));
    let id = match ITUNES_IDS.iter().find(|(own, _)| *own == old_id) {
        Some((_, id)) => (*id).to_owned(),
        // A link holds an id of its version's length.
        None if standard.id().len() == 4 && old_id != "LNK" => standard.id().to_owned(),
        // ID3v2.3 §3.3 leaves ids that begin with X to anyone, so nothing is lost.
        None => format!("X{}", old_id.to_uppercase()),
    };
    if let ("APIC", Some(format)) = (&*id, body.get(1..4)) {
        let subtype = String::from_utf8_lossy(format).to_lowercase().replace("jpg", "jpeg");
        let media_type = if subtype == "-->" { subtype } else { format!("image/{subtype}") };
        body.splice(1..4, media_type.bytes().chain([0]));
    }
    [id.as_bytes(), &(body.len() as u32).to_be_bytes(), &[0, 0], &body].concat()
}
