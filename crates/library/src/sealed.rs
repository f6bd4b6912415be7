//! A fingerprint's two parts as bytes that end with their checksum, since SQLite keeps none.

use rhythmoscope::recognition::Landmark;

const LANDMARK_BYTES: usize = size_of::<u32>() + Landmark::BYTES;

pub fn landmark_bytes(landmarks: &[Landmark]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(landmarks.len() * LANDMARK_BYTES + size_of::<u32>());
    for landmark in landmarks {
        bytes.extend_from_slice(&landmark.key().to_le_bytes());
        bytes.extend_from_slice(&landmark.to_bytes());
    }
    seal(bytes)
}

/// `None` if they are damaged.
pub fn landmarks(bytes: &[u8]) -> Option<Vec<Landmark>> {
    let landmark = |&[a, b, c, d, rest @ ..]: &[u8; LANDMARK_BYTES]| {
        Landmark::from_bytes(u32::from_le_bytes([a, b, c, d]), rest)
    };
    Some(unseal(bytes)?.as_chunks().0.iter().map(landmark).collect())
}

pub fn texture_bytes(texture: &[u64]) -> Vec<u8> {
    seal(texture.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into_flattened())
}

/// `None` if it is damaged.
pub fn texture<T: FromIterator<u64>>(bytes: &[u8]) -> Option<T> {
    Some(unseal(bytes)?.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect())
}

fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn unseal(bytes: &[u8]) -> Option<&[u8]> {
    let (content, &checksum) = bytes.split_last_chunk()?;
    (crc32fast::hash(content) == u32::from_le_bytes(checksum)).then_some(content)
}
