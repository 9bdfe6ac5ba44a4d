"""Rhythms that the databases hold too little of, played with the beats of real patients."""

import numpy as np
from numpy.random import Generator
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from qrsreview.analysis.types.result import N, Q, S, V
from qrsreview.arrays import Floats, Samples
from training.noise import log_uniform
from training.types.plans import Plan, draw_plan
from training.types.sources import Source

FS = 200
_TIMES = np.arange(round(-0.35 * FS), round(0.75 * FS)) / FS
_SHAPES = 8
_INTERVALS = np.array([0.3, 0.4, 0.55, 0.8])
"""A beat's T wave is moved to suit the nearest of these."""


def splice(rng: Generator, patient: Source, donor: Source) -> Source:
    """Play the patient's normal beats and the donor's ventricular ones in a made-up rhythm."""
    plan = draw_plan(rng)
    # Slowed down, a normal beat stands in for bundle branch block.
    usual = _cut(rng, patient, N, rng.uniform(1.2, 1.8) if rng.random() < 0.2 else 1)
    heights = np.ptp(usual[0], axis=1, keepdims=True)
    wide = _cut(rng, donor, V, rng.uniform(1, 1.7 if np.mean(plan.types == V) > 0.3 else 1.2))
    wide *= heights / np.ptp(wide[0], axis=1, keepdims=True) * np.exp(rng.normal(0.2, 0.45, (2, 1)))
    spike = np.exp(-0.5 * ((_TIMES + rng.uniform(0.05, 0.1)) / 0.003) ** 2)
    paced = wide + spike * np.ptp(wide[0]) * rng.choice([-1, 1], (2, 1)) * rng.uniform(0.3, 1.5)
    after_p = np.interp(_TIMES, [-0.1, -0.06], [0, 1])
    conducted = usual * after_p
    sinus_p = (usual - conducted).mean(axis=0)
    ectopic_p = np.roll(sinus_p, rng.integers(-6, 10), axis=1) * rng.uniform(-1.2, 1.2, (2, 1))
    shapes = {N: _hurried(conducted), V: _hurried(wide), Q: _hurried(paced)}
    blocked = _hurried(_block(rng, conducted, donor) * after_p) if plan.blocked.any() else shapes[N]
    strain = _hurried(_strain(rng, conducted) * after_p) - shapes[N]
    strained = _strained(rng, plan)
    p_waves = {N: sinus_p, S: ectopic_p}

    starts = np.rint(np.cumsum(plan.gaps) * FS).astype(np.int64)
    leads = np.zeros((2, starts[-1] + len(_TIMES)))
    recent = np.convolve(np.pad(plan.gaps, (2, 0), mode="edge"), [0.4, 0.3, 0.3], "valid")
    hurry = np.abs(recent[:, np.newaxis] - _INTERVALS).argmin(axis=1)
    picks = rng.integers(_SHAPES, size=len(starts))
    gains = np.exp(rng.normal(0, log_uniform(rng, 0.01, 0.12), len(starts)))
    for beat, (start, kind) in enumerate(zip(starts, plan.types, strict=True)):
        choices = shapes[kind] if kind in (V, Q) else blocked if plan.blocked[beat] else shapes[N]
        shape = choices[hurry[beat], picks[beat]] * gains[beat]
        if kind not in (V, Q):
            shape += strained[beat] * strain[hurry[beat], picks[beat]]
        p_wave = 0 if plan.af[beat] else p_waves.get(kind, 0)
        leads[:, start : start + len(_TIMES)] += shape + p_wave
    beats, samples = starts - round(_TIMES[0] * FS), np.arange(leads.shape[1])
    if plan.flutter:
        leads += heights * _flutter_waves(rng, samples / FS / plan.flutter)
    elif plan.af.any():
        knots = samples[:: FS // 4]
        hertz = rng.uniform(4.5, 8) * np.interp(samples, knots, rng.normal(1, 0.2, len(knots)))
        f_waves = np.sin(2 * np.pi * np.cumsum(hertz) / FS) * np.interp(samples, beats, plan.af)
        leads += heights * log_uniform(rng, 0.005, 0.06) * f_waves
    leads += heights * log_uniform(rng, 0.003, 0.02) * rng.standard_normal(leads.shape)
    return Source("spliced", patient.fold, leads, FS, beats, plan.types, plan.af)


def clear_beats(source: Source, kind: int) -> Samples:
    """Give the beats of one type whose T waves end before the next beat."""
    clear = (source.types[:-1] == kind) & (np.diff(source.beats) > 0.5 * source.fs)
    return source.beats[:-1][clear][1:-1]


def _strain(rng: Generator, conducted: Floats) -> Floats:
    """Turn the heart's axis and shift the ST segment, as a high rate does. The QRS stays narrow."""
    heights = np.ptp(conducted[0], axis=1, keepdims=True)
    other = conducted[:, ::-1] * heights / heights[::-1]
    st_segment = np.interp(_TIMES, [-0.02, rng.uniform(0.02, 0.06), 0.16, 0.26], [0, 1, 1, 0])
    gain, turn, shift = rng.normal(0, [0.4, 0.45, 0.33], (2, 1, 3)).transpose(2, 0, 1)
    return np.asarray(conducted * np.exp(gain) + other * turn + heights * shift * st_segment)


def _strained(rng: Generator, plan: Plan) -> Floats:
    """Say how far each beat is strained: more the longer a high rate has lasted."""
    fast = np.clip(4 * np.log(np.quantile(plan.gaps, 0.95) / plan.gaps) - 1, 0, 1)
    memory = 1 - 1 / log_uniform(rng, 1, 30)
    depth = rng.uniform(0.3, 1.2) * (rng.random() < 0.7)
    return np.asarray(depth * lfilter([1 - memory], [1, -memory], fast * (plan.gaps < 0.65)))


def _flutter_waves(rng: Generator, cycles: Floats) -> Floats:
    """Draw a rounded sawtooth for each lead, in units of the QRS complex's height."""
    phases = 2 * np.pi * (cycles + rng.random((2, 1)))
    second = rng.uniform(0.1, 0.6, (2, 1)) * np.sin(2 * phases + rng.uniform(0, 2 * np.pi, (2, 1)))
    return np.asarray((np.sin(phases) + second) * np.exp(rng.normal(-2.5, 0.5, (2, 1))))


def _block(rng: Generator, conducted: Floats, donor: Source) -> Floats:
    """Add a late, slow wave and a T wave against it, or borrow a normal beat and widen it."""
    heights = np.ptp(conducted[0], axis=1, keepdims=True)
    if rng.random() < 0.5:
        borrowed = _cut(rng, donor, N, rng.uniform(1.2, 1.9))
        sizes = np.exp(rng.normal(0, 0.3, (2, 1))) * rng.choice([-1, 1], (2, 1))
        return np.asarray(borrowed * sizes * heights / np.ptp(borrowed[0], axis=1, keepdims=True))
    late = np.exp(-0.5 * ((_TIMES - rng.uniform(0.035, 0.075)) / rng.uniform(0.012, 0.025)) ** 2)
    t_wave = rng.uniform(0.1, 0.5) * np.exp(-0.5 * ((_TIMES - 0.26) / 0.055) ** 2)
    early = conducted * rng.uniform(0.3, 1, (2, 1))
    return np.asarray(early + heights * rng.normal(0, 0.6, (2, 1)) * (late - t_wave))


def _cut(rng: Generator, source: Source, kind: int, slower: float) -> Floats:
    """Cut neighbouring beats of one type, as (beat, lead, time), fading to zero on both sides."""
    beats = clear_beats(source, kind)
    chosen = beats[rng.integers(len(beats) - _SHAPES + 1) :][:_SHAPES]
    if kind == V:
        chosen = (
            np.repeat(chosen[:2], _SHAPES // 2) if rng.random() < 0.3 else chosen[[0] * _SHAPES]
        )
    reach = np.arange(-round(0.4 * source.fs), round(0.8 * source.fs))
    pieces = source.leads.take(chosen[:, np.newaxis] + reach, axis=1, mode="clip")
    # The QRS complex is slowed down, and what is around it only moves aside.
    times = _TIMES - np.clip(_TIMES, -0.07 * slower, 0.07 * slower) * (1 - 1 / slower)
    shapes = CubicSpline(reach / source.fs, pieces, axis=2)(times).swapaxes(0, 1)
    first, last = shapes[..., np.searchsorted(times, [-0.085, 0.42])].transpose(2, 0, 1)[..., None]
    shapes = shapes - first - (last - first) * np.interp(times, [-0.085, 0.42], [0, 1])
    onset = [-0.14, -0.1] if kind == V else [-0.27, -0.22]
    return np.asarray(shapes * np.interp(times, [*onset, 0.38, 0.45], [0, 1, 1, 0]))


def _hurried(shapes: Floats) -> Floats:
    """Give the shapes once for each of `_INTERVALS`: the T wave comes earlier at high rates."""
    late = np.maximum(_TIMES - 0.08, 0) * (np.sqrt(0.8 / _INTERVALS)[:, np.newaxis] - 1)
    moved = CubicSpline(_TIMES, shapes, axis=2)(np.minimum(_TIMES + late, _TIMES[-1]))
    return np.asarray(moved.transpose(2, 0, 1, 3))
