"""Beats cut from real patients, and changed in shape. Each is an array of (beat, lead, time)."""

import numpy as np
from numpy.random import Generator
from scipy.interpolate import CubicSpline

from qrsreview.analysis.types.result import N, V
from qrsreview.arrays import Floats, Samples
from training.types.sources import Source

FS = 200
TIMES = np.arange(round(-0.35 * FS), round(0.75 * FS)) / FS
AFTER_P = np.interp(TIMES, [-0.1, -0.06], [0, 1])
SHAPES = 8
INTERVALS = np.array([0.3, 0.4, 0.55, 0.8])
"""A beat's T wave is moved to suit the nearest of these."""


def clear_beats(source: Source, kind: int) -> Samples:
    """Give the beats of one type whose T waves end before the next beat."""
    clear = (source.types[:-1] == kind) & (np.diff(source.beats) > 0.5 * source.fs)
    return source.beats[:-1][clear][1:-1]


def cut_beats(rng: Generator, source: Source, kind: int, slower: float) -> Floats:
    """Cut neighbouring beats of one type, as (beat, lead, time), fading to zero on both sides."""
    beats = clear_beats(source, kind)
    chosen = beats[rng.integers(len(beats) - SHAPES + 1) :][:SHAPES]
    if kind == V:
        chosen = np.repeat(chosen[:2], SHAPES // 2) if rng.random() < 0.3 else chosen[[0] * SHAPES]
    reach = np.arange(-round(0.4 * source.fs), round(0.8 * source.fs))
    pieces = source.leads.take(chosen[:, np.newaxis] + reach, axis=1, mode="clip")
    # The QRS complex is slowed down, and what is around it only moves aside.
    times = TIMES - np.clip(TIMES, -0.07 * slower, 0.07 * slower) * (1 - 1 / slower)
    shapes = CubicSpline(reach / source.fs, pieces, axis=2)(times).swapaxes(0, 1)
    first, last = shapes[..., np.searchsorted(times, [-0.085, 0.42])].transpose(2, 0, 1)[..., None]
    shapes = shapes - first - (last - first) * np.interp(times, [-0.085, 0.42], [0, 1])
    onset = [-0.14, -0.1] if kind == V else [-0.27, -0.22]
    return np.asarray(shapes * np.interp(times, [*onset, 0.38, 0.45], [0, 1, 1, 0]))


def ectopic_p_wave(rng: Generator, sinus: Floats) -> Floats:
    return np.roll(sinus, rng.integers(-8, 10), axis=1) * rng.uniform(-1.2, 1.2, (len(sinus), 1))


def strain_beats(rng: Generator, conducted: Floats, donor: Source) -> Floats:
    """Turn the heart's axis and shift the ST segment, as a high rate does. The QRS stays narrow."""
    heights = lead_heights(conducted[0])
    other = conducted[:, ::-1] if rng.random() < 0.6 else cut_beats(rng, donor, N, 1)
    other = other * heights / lead_heights(other[0])
    st_segment = np.interp(TIMES, [-0.02, rng.uniform(0.02, 0.06), 0.16, 0.26], [0, 1, 1, 0])
    gain, turn, shift = rng.normal(0, [0.4, 0.7, 0.4], (2, 1, 3)).transpose(2, 0, 1)
    return np.asarray(conducted * np.exp(gain) + other * turn + heights * shift * st_segment)


def block_beats(rng: Generator, conducted: Floats, donor: Source) -> Floats:
    """Imitate bundle branch block with a late wave, or borrow a normal beat and widen it."""
    heights = lead_heights(conducted[0])
    if rng.random() < 0.5:
        borrowed = cut_beats(rng, donor, N, rng.uniform(1.2, 1.9))
        sizes = np.exp(rng.normal(0, 0.3, (2, 1))) * rng.choice([-1, 1], (2, 1))
        return np.asarray(borrowed * sizes * heights / lead_heights(borrowed[0]))
    late = _late_wave(rng, rng.uniform(0.035, 0.075), rng.uniform(0.1, 0.5))
    early = conducted * rng.uniform(0.3, 1, (2, 1))
    return np.asarray(early + heights * rng.normal(0, 0.6, (2, 1)) * late)


def aberrate_beat(rng: Generator, conducted: Floats) -> Floats:
    """Give one beat, as (lead, time), a milder block. Its onset stays as it was."""
    heights = lead_heights(conducted)
    late = _late_wave(rng, rng.uniform(0.02, 0.07), rng.uniform(0.05, 0.35))
    early = conducted * rng.uniform(0.5, 1.3, heights.shape)
    return np.asarray(early + heights * rng.normal(0, 0.55, heights.shape) * late)


def blend_ventricular(rng: Generator, patient: Source, donor: Source) -> Floats:
    """Take the donor's V beats; in some leads they are little more than the patient's, slowed."""
    own = cut_beats(rng, patient, N, rng.uniform(1.2, 1.7)) * np.interp(
        TIMES, [-0.13, -0.09], [0, 1]
    )
    heights = lead_heights(own[0])
    each = heights.shape
    area = own[0][:, np.abs(TIMES) < 0.06].mean(axis=1, keepdims=True)
    own -= (
        area * rng.uniform(0, 1, each) * np.interp(TIMES, [0.03, 0.1, 0.22, 0.38], [0, 0.6, 1, 0])
    )
    wide = cut_beats(rng, donor, V, 0.95 + 0.6 * rng.random() ** 2)
    if len(heights) == 1 or rng.random() < 0.3:
        wide = rng.normal(size=(len(heights), 2)) @ wide
    wide *= heights / lead_heights(wide[0]) * np.exp(rng.normal(0.15, 0.45, each))
    share = np.where(rng.random(each) < 0.5, rng.uniform(0.05, 0.6, each), 1)
    return np.asarray(share * wide + (1 - share) * own * np.exp(rng.normal(0.05, 0.2, each)))


def hurry_beats(shapes: Floats) -> Floats:
    """Give the shapes once for each of `INTERVALS`: the T wave comes earlier at high rates."""
    late = np.maximum(TIMES - 0.08, 0) * (np.sqrt(0.8 / INTERVALS)[:, np.newaxis] - 1)
    moved = CubicSpline(TIMES, shapes, axis=2)(np.minimum(TIMES + late, TIMES[-1]))
    return np.asarray(moved.transpose(2, 0, 1, 3))


def lead_heights(beat: Floats) -> Floats:
    return np.asarray(np.ptp(beat, axis=1, keepdims=True))


def _late_wave(rng: Generator, delay: float, t_height: float) -> Floats:
    """Give a slow end of the QRS complex, and a T wave against it."""
    late = np.exp(-0.5 * ((TIMES - delay) / rng.uniform(0.011, 0.025)) ** 2)
    return np.asarray(late - t_height * np.exp(-0.5 * ((TIMES - 0.25) / 0.055) ** 2))
