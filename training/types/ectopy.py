"""Made-up ectopic beats in real recordings, whose atria go on as they did.

Shape alone cannot tell an aberrant beat from a ventricular one, and the databases have too few
patients to show what can: the P waves, and whether the sinus node was reset.
"""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.signal import resample_poly

from qrsreview.analysis.types.result import N, S, V
from qrsreview.arrays import Floats, Mask
from training.noise import log_uniform
from training.types.shapes import (
    AFTER_P,
    FS,
    INTERVALS,
    SHAPES,
    TIMES,
    aberrate_beat,
    blend_ventricular,
    clear_beats,
    cut_beats,
    ectopic_p_wave,
    hurry_beats,
)
from training.types.sources import Source

_BEATS = 300
_AROUND = np.rint(TIMES * FS).astype(np.int64)


def add_ectopy(rng: Generator, patient: Source, donor: Source) -> Source:
    """Give a stretch of the patient's recording, with some of the donor's ventricular beats."""
    source = _excerpt(rng, patient)
    if len(clear_beats(source, N)) < 12:
        return source
    usual = cut_beats(rng, source, N, 1).mean(axis=0)
    if rng.random() < 0.1:
        _block_at_times(rng, source, usual * AFTER_P)
        return source
    if patient.database == "cinc2017":
        source = _add_atrial(rng, source, usual)
    if rng.random() < 0.5 and np.any(source.types[1:] == S):
        _conduct_aberrantly(rng, source, usual * AFTER_P)
    if rng.random() < 0.8:
        _add_ventricular(rng, source, usual * AFTER_P, blend_ventricular(rng, source, donor))
    return source


def _excerpt(rng: Generator, patient: Source) -> Source:
    """Copy a stretch, around an S beat if the patient has some."""
    early = np.flatnonzero(patient.types == S)
    centre = rng.choice(early) if len(early) > 10 else rng.integers(len(patient.beats))
    first = max(min(centre - _BEATS // 2, len(patient.beats) - _BEATS), 0)
    start, stop = patient.beats[first:][:_BEATS][[0, -1]]
    piece = patient.leads[:, start:stop]
    leads = resample_poly(piece, FS, round(patient.fs), axis=1, padtype="line")
    beats = np.rint((patient.beats - start) * FS / patient.fs).astype(np.int64)
    kept = (beats > FS) & (beats < leads.shape[1] - FS)
    types, af = patient.types[kept], patient.af[kept]
    return Source("ectopy", patient.fold, leads, FS, beats[kept], types, af)


def _sinus_rhythm(source: Source) -> tuple[Floats, float, Mask]:
    """Give the seconds before each beat, the usual such gap, and the normal beats that keep it."""
    gaps, normal = np.diff(source.beats, prepend=0) / FS, source.types == N
    usual = float(np.median(gaps[normal]))
    steady = normal & np.roll(normal, 1) & (np.abs(np.log(gaps / usual)) < 0.2)
    steady[:2] = steady[-2:] = False
    return gaps, usual, steady


def _add_atrial(rng: Generator, source: Source, shape: Floats) -> Source:
    """Bring some beats forward with another P wave, and all that follows: the node is reset."""
    gaps, usual, steady = _sinus_rhythm(source)
    chosen = steady & np.roll(steady, -1) & (rng.random(len(gaps)) < log_uniform(rng, 0.02, 0.2))
    chosen[1:] &= ~chosen[:-1]
    if usual < 0.65:
        return source
    p_wave, t_wave = shape * (1 - AFTER_P), shape * (TIMES > 0.1)
    change = ectopic_p_wave(rng, p_wave) - p_wave
    coupling = rng.normal(
        min(usual, 1.1) * rng.uniform(0.5, 0.8), rng.uniform(0.01, 0.06), len(gaps)
    )
    cuts = np.rint(np.maximum(gaps - np.maximum(coupling, 0.36), 0.1) * FS).astype(np.int64)
    leads, beats, kept = source.leads, source.beats, np.ones(source.leads.shape[1], np.bool_)
    for beat in np.flatnonzero(chosen):
        leads[:, beats[beat] + _AROUND] += change
        # The T wave is lifted off while the cut is made, so that the P wave can lie on it.
        leads[:, beats[beat - 1] + _AROUND] -= t_wave
        first = (beats[beat - 1] + beats[beat] - cuts[beat]) // 2
        after = leads[:, first + cuts[beat] :][:, : 2 * FS]
        after -= (after[:, :1] - leads[:, [first]]) * np.linspace(1, 0, after.shape[1])
        kept[first : first + cuts[beat]] = False
    leads, beats = leads[:, kept], np.cumsum(kept)[beats] - 1
    for beat in np.flatnonzero(chosen):
        leads[:, beats[beat - 1] + _AROUND] += t_wave
    return source._replace(leads=leads, beats=beats, types=np.where(chosen, S, source.types))


def _conduct_aberrantly(rng: Generator, source: Source, conducted: Floats) -> None:
    """Change the earliest S beats: the earlier, the more."""
    early = np.flatnonzero(source.types[1:] == S) + 1
    gaps = np.diff(source.beats)[early - 1] / FS + rng.normal(0, 0.015, len(early))
    recovered = np.quantile(gaps, rng.uniform(0.15, 1))
    depths = np.clip((recovered - gaps) / rng.uniform(0.01, 0.08), 0, 1)
    change = aberrate_beat(rng, conducted) - conducted
    for beat, depth in zip(source.beats[early], depths, strict=True):
        source.leads[:, beat + _AROUND] += depth * change


def _block_at_times(rng: Generator, source: Source, conducted: Floats) -> None:
    """Let a bundle branch block come and go: a new shape alone makes no beat ectopic."""
    strain = uniform_filter1d(rng.normal(size=len(source.beats)), int(log_uniform(rng, 8, 200)))
    blocked = (strain > np.quantile(strain, rng.uniform(0.3, 0.9))) & np.isin(source.types, (N, S))
    change = aberrate_beat(rng, conducted) - conducted
    for beat in source.beats[blocked]:
        source.leads[:, beat + _AROUND] += change


def _add_ventricular(rng: Generator, source: Source, conducted: Floats, wide: Floats) -> None:
    """Let a ventricular beat come before some sinus beats, whose P waves are then not conducted."""
    leads, beats = source.leads, source.beats
    gaps, usual, steady = _sinus_rhythm(source)
    ahead = np.minimum(_head_starts(rng, len(beats), usual), gaps - 0.3) * steady
    shapes = hurry_beats(wide)[np.abs(INTERVALS - usual).argmin()]
    outside = np.interp(TIMES, [-0.09, -0.07, 0.09, 0.11], [1, 0, 0, 1])
    ends, swing = np.searchsorted(TIMES, [-0.08, 0.1]), log_uniform(rng, 0.03, 0.2)
    for beat in np.flatnonzero(ahead > 0):
        # No mean complex cancels a real one, so what is left of it is bridged by a line.
        rest = leads[:, beats[beat] + _AROUND] - conducted
        line = np.array([np.interp(TIMES, TIMES[ends], lead[ends]) for lead in rest])
        fused = max(0.5 - ahead[beat] / 0.1, 0)
        leads[:, beats[beat] + _AROUND] = line + (rest - line) * outside + fused * conducted
        beats[beat] -= round(ahead[beat] * FS)
        gain = (1 - fused) * np.exp(rng.normal(0, swing))
        leads[:, beats[beat] + _AROUND] += gain * shapes[rng.integers(SHAPES)]
        source.types[beat] = V


def _head_starts(rng: Generator, count: int, usual: float) -> Floats:
    """Give the seconds by which a ventricular beat comes before each sinus beat, or else 0."""
    if (kind := rng.random()) < 0.2:
        # An idioventricular rhythm, which gains on the sinus node and then falls back.
        ahead, length = np.zeros(count), int(log_uniform(rng, 4, min(60, count / 2)))
        course = usual * np.sin(np.linspace(0.3, np.pi - 0.3, length)) ** 0.7
        for first in rng.integers(count - length, size=1 + count // 5 // length):
            ahead[first : first + length] = rng.uniform(0.1, 0.5) * course
        return ahead
    chosen = rng.random(count) < log_uniform(rng, 0.01, 0.15)
    if rng.random() < 0.1:
        chosen[rng.integers(count) :: rng.integers(2, 5)][: rng.integers(5, 40)] = True
    chosen[1:] &= ~chosen[:-1]
    mean = rng.uniform(0.03, 0.14) if kind < 0.55 else usual * rng.uniform(0.18, 0.48)
    return chosen * np.maximum(rng.normal(mean, rng.uniform(0.005, 0.04), count), 0.01)
