"""What each network should say at each frame, and the cost of saying otherwise.

The delays and the order of the outputs are those of src/onset/mod.rs and src/beat/evidence.rs.
"""

import jax
import jax.numpy as jnp
import numpy as np
from optax import sigmoid_binary_cross_entropy as cross_entropy

from .clips import Clip

ONSET_HOP_S, ONSET_DELAY_S = 0.01, 0.03
BEAT_DELAY_S, FASTEST_BPM = 0.16, 220
# Four positions in a bar of four, three in a bar of three, and one for all those of five and seven.
PLACES = 8
TEMPO_CLASSES, CLASSES_PER_OCTAVE = 13, 6


def nearest(events_s: np.ndarray, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of the event nearest to each time, and how much later it is."""
    if not len(events_s):
        return np.zeros(len(times_s), int), np.full(len(times_s), 9.0)
    index = np.searchsorted((events_s[1:] + events_s[:-1]) / 2, times_s)
    return index, events_s[index] - times_s


def bell(distance: np.ndarray, sigma: float) -> np.ndarray:
    return np.exp(-0.5 * (distance / sigma) ** 2)


def onset_targets(clip: Clip, now_s: np.ndarray) -> np.ndarray:
    """Columns: onset, its weight, the offset to the onset in hops, its weight."""
    times_s = now_s - ONSET_DELAY_S
    _, offset_s = nearest(clip.onsets_s, times_s)
    _, soft_s = nearest(clip.soft_starts_s + 0.05, times_s)
    known = (np.abs(soft_s) > 0.08) | (np.abs(offset_s) < 0.05)
    # A recording's first frames are a cut, which its labels ignore.
    known &= clip.is_exact | (times_s > 0.03)
    timed = (np.abs(offset_s) < 0.016) * (1.0 if clip.is_exact else 0.3)
    return np.stack([bell(offset_s, 0.01), known, np.clip(offset_s / ONSET_HOP_S, -2, 2), timed], axis=1)


def onset_loss(outputs: jax.Array, targets: jax.Array) -> jax.Array:
    onset, known, offset, timed = jnp.moveaxis(targets, -1, 0)
    timing = jnp.sqrt((outputs[..., 1] - offset) ** 2 + 0.0025)
    return jnp.mean(known * (cross_entropy(outputs[..., 0], onset) + 0.5 * timed * timing))


def places_of(beats: np.ndarray) -> np.ndarray:
    """For each beat, the places that its label allows. Bars of two and eight fit bars of four."""
    _, position, length = beats.T[:, :, None]
    place = np.arange(PLACES)
    in_four = (place < 4) & np.isin(length, [2, 4, 8]) & ((place + 1 - position) % np.clip(length, 1, 4) == 0)
    in_three = np.isin(place, [4, 5, 6]) & np.isin(length, [3, 6]) & ((place - 3 - position) % 3 == 0)
    allowed = in_four | in_three | ((place == 7) & np.isin(length, [5, 7]))
    return allowed | ~allowed.any(axis=1, keepdims=True)


def beat_targets(clip: Clip, now_s: np.ndarray) -> np.ndarray:
    """Columns: beat, music and noise, each with its weight, the allowed places, the tempo classes."""
    times_s = now_s - BEAT_DELAY_S
    targets, beats = np.zeros((len(now_s), 6 + PLACES + TEMPO_CLASSES)), clip.beats
    targets[:, 1:6] = 1, bool(clip.is_music), clip.is_music is not None, clip.is_noise, 1
    targets[:, 6 : 6 + PLACES] = 1
    if len(beats) < 3:
        return targets
    if np.median(np.diff(beats[:, 0])) < 60 / (1.03 * FASTEST_BPM):
        beats = np.ceil(beats[beats[:, 1] % 2 == 1] / [1, 2, 2] * [1e4, 1, 1]) / [1e4, 1, 1]
    index, offset_s = nearest(beats[:, 0], times_s)
    period_s = np.gradient(beats[:, 0])[index]
    within = np.abs(offset_s) < np.minimum(0.6 * period_s, 0.8)
    targets[:, 0] = bell(offset_s, 0.02 if clip.is_exact else 0.024)
    targets[:, 1] = within | clip.is_exact
    targets[:, 3] = within & (times_s > max(beats[0, 0], 0) + 0.5)
    targets[:, 4], targets[:, 5] = 0, within & (times_s > beats[0, 0])
    targets[:, 6 : 6 + PLACES] = places_of(beats)[index]
    tempo_class = CLASSES_PER_OCTAVE * np.log2(np.maximum(period_s, 0.1) * FASTEST_BPM / 60)
    classes = bell(np.arange(TEMPO_CLASSES) - np.clip(tempo_class, 0, TEMPO_CLASSES - 1)[:, None], 0.6)
    targets[:, 6 + PLACES :] = classes / classes.sum(axis=1, keepdims=True) * targets[:, 3:4]
    start_s, end_s = clip.music_s
    targets[(now_s < start_s) | (times_s > end_s + 1), 2:6] = 0, 1, clip.is_noise, clip.is_noise
    return targets


def beat_loss(outputs: jax.Array, targets: jax.Array) -> jax.Array:
    beat, known, music, music_known, noise, noise_known = jnp.moveaxis(targets[..., :6], -1, 0)
    allowed, tempo = targets[..., 6 : 6 + PLACES], targets[..., 6 + PLACES :]
    places = jax.nn.softmax(outputs[..., 3 : 3 + PLACES])
    tempi = jax.nn.log_softmax(outputs[..., 3 + PLACES : 3 + PLACES + TEMPO_CLASSES])
    return jnp.mean(
        known * cross_entropy(outputs[..., 0], beat)
        + 0.1 * music_known * cross_entropy(outputs[..., 1], music)
        + 0.1 * noise_known * cross_entropy(outputs[..., 2], noise)
        - 0.5 * known * beat * jnp.log(jnp.sum(places * allowed, axis=-1) + 1e-6)
        - 0.04 * jnp.sum(tempo * tempi, axis=-1)
    )


def section_loss(outputs: jax.Array, targets: jax.Array) -> jax.Array:
    return jnp.mean(cross_entropy(outputs[:, 0], targets))
