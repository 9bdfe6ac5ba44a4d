"""Rhythms and beat shapes that the training records lack, made of their beats or of bumps."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qrsreview.arrays import Floats
from training.noise import log_uniform, wavering
from training.records import FS

TIMES = np.arange(round(-0.3 * FS), round(0.6 * FS)) / FS
"""Seconds from the QRS, for each sample of a beat's shape."""
QRS_REACH = 0.07


class Rhythm(NamedTuple):
    times: Floats
    ectopic: list[bool]
    fibrillating: bool


def draw_rhythm(rng: Generator, seconds: float) -> Rhythm:
    """Draw atrial fibrillation, or a steady rhythm with ectopic beats, runs and pauses."""
    fibrillating = rng.random() < 0.4
    usual = log_uniform(rng, 0.3, 1.1) if fibrillating else log_uniform(rng, 0.28, 2)
    if rng.random() < 0.06:
        usual = log_uniform(rng, 1.8, 4) if rng.random() < 0.6 else rng.uniform(0.2, 0.3)
    count = int(seconds / 0.2)
    spread = rng.uniform(0.1, 0.3) if fibrillating else log_uniform(rng, 0.005, 0.08)
    gaps = usual * np.exp(rng.normal(0, spread, count))
    ectopic = rng.random(count) < rng.choice([0, 0.03, 0.15])
    if rng.random() < 0.1:
        ectopic[:: rng.integers(2, 5)] = True
    early = np.flatnonzero(ectopic[:-1])
    gaps[early] = min(usual, 1) * (rng.uniform(0.45, 0.85) + rng.normal(0, 0.04, len(early)))
    gaps[early + 1] *= rng.choice([0.7, 1, 1.3, 1.4])
    if not fibrillating and usual > 0.6 and rng.random() < 0.15:
        # Interpolated: the next beat comes on time, as it would after an artefact.
        gaps[early] = min(usual, 1.1) * rng.uniform(0.4, 0.6)
        gaps[early + 1] = usual * rng.uniform(1, 1.1) - gaps[early]
    if rng.random() < 0.2:
        begin = rng.integers(int(seconds / usual))
        run = slice(begin, begin + rng.integers(2, 25))
        gaps[run] = rng.uniform(0.25, 0.5) * np.exp(rng.normal(0, 0.05, len(gaps[run])))
        ectopic[run] = rng.random() < 0.6
    if rng.random() < 0.25:
        gaps[rng.random(count) < 0.08] *= rng.choice([2, 2, 3, 5])
    times = np.cumsum(np.maximum(gaps, 0.2 if usual < 0.3 else 0.22))
    return Rhythm(times[times < seconds], list(ectopic[times < seconds]), fibrillating)


def bump(centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((TIMES - centre) / width) ** 2)


def draw_shape(rng: Generator, *, wide: bool) -> Floats:
    """Make up a QRS complex and its T wave; some wide ones follow a pacing spike."""
    width = rng.uniform(0.015, 0.035) if wide else rng.uniform(0.006, 0.014)
    shape = bump(0, width)
    for side in (-1, 1):
        height = rng.uniform(-1, 0.5) * rng.random()
        shape += height * bump(side * width * rng.uniform(1.5, 2.6), width * rng.uniform(0.6, 1.3))
    if wide and rng.random() < 0.35:
        shape += rng.normal(0, 2) * bump(-rng.uniform(0.04, 0.09), 0.003)
    t_height = -rng.uniform(0.1, 0.8) if wide else rng.normal(0.1, 0.5)
    t_wave = bump(rng.uniform(0.22, 0.36), rng.uniform(0.028, 0.07))
    return shape + t_height * t_wave + rng.normal(0, 0.08) * bump(0.15, 0.06)


def cut_shape(signal: Floats, beat: int) -> Floats:
    """Cut out a real QRS complex and its T wave, fading to zero on both sides."""
    piece = signal[beat + np.round(TIMES * FS).astype(int)]
    onset, end = np.searchsorted(TIMES, [-0.09, 0.46])
    baseline = np.interp(TIMES, TIMES[[onset, end]], piece[[onset, end]])
    fade = np.interp(TIMES, [-0.11, -0.08, 0.4, 0.48], [0, 1, 1, 0])
    return np.asarray((piece - baseline) * fade)


def widen(shape: Floats, factor: float) -> Floats:
    """Stretch the QRS complex, as a conduction block or a high potassium does."""
    reach = 0.1 * factor
    return np.interp(TIMES - (1 - 1 / factor) * reach * np.tanh(TIMES / reach), TIMES, shape)


def vary_shapes(rng: Generator, shapes: list[Floats]) -> list[Floats]:
    """Now and then make a patient's complexes wider, or their T waves as tall as they are."""
    if rng.random() < 0.15:
        factor = rng.uniform(1.2, 2.2)
        shapes = [widen(shape, factor) for shape in shapes]
    if rng.random() < 0.15:
        t_wave = bump(rng.uniform(0.22, 0.4), rng.uniform(0.03, 0.07))
        t_wave *= rng.choice([-1, 1]) * log_uniform(rng, 0.3, 1.6) * np.ptp(shapes[0])
        shapes = [shape + t_wave for shape in shapes]
    return shapes


def pace(rng: Generator, shapes: list[Floats], *, ventricles: bool) -> list[Floats]:
    """Add a pacemaker's spikes, before a wide complex, before the P wave, or both."""
    delays = [rng.uniform(0.05, 0.11)] if ventricles else []
    if not ventricles or rng.random() < 0.55:
        delays.append(rng.uniform(0.18, 0.29))
    spikes = np.zeros(len(TIMES))
    for delay in delays:
        height = rng.choice([-1, 1]) * log_uniform(rng, 0.3, 4) * np.ptp(shapes[0])
        at = np.searchsorted(TIMES, -delay)
        spikes[at : at + 2] = height, height * rng.uniform(-0.4, 0.6)
    return [shape + spikes * rng.uniform(0.6, 1) for shape in shapes]


def play(rng: Generator, rhythm: Rhythm, shapes: list[list[Floats]], length: int) -> Floats:
    """Lay usual (`shapes[0]`) and ectopic (`shapes[1]`) beats on a rhythm, with atrial waves."""
    signal = np.zeros(length + 2 * len(TIMES))
    height = float(np.ptp(shapes[0][0]))
    p_wave = height * rng.normal(0, 0.12) * bump(0, rng.uniform(0.014, 0.03))
    blocked = not rhythm.fibrillating and rng.random() < 0.15
    conducted = np.roll(p_wave, -round(rng.uniform(0.11, 0.24) * FS))
    swing = log_uniform(rng, 0.02, 0.25)
    gaps = np.diff(rhythm.times, prepend=-1)
    for time, gap, ectopic in zip(rhythm.times, gaps, rhythm.ectopic, strict=True):
        choices = shapes[int(ectopic)]
        # The T wave comes earlier at high rates; the QRS keeps its width.
        late = np.maximum(TIMES - QRS_REACH, 0) * (np.clip(0.8 / gap, 0.7, 3) ** 0.55 - 1)
        shape = np.interp(TIMES + late, TIMES, choices[rng.integers(len(choices))])
        if not (ectopic or blocked or rhythm.fibrillating):
            shape += conducted
        signal[round(time * FS) :][: len(TIMES)] += shape * np.exp(rng.normal(0, swing))
    if blocked:
        for start in range(0, length, round(rng.uniform(0.5, 1) * FS)):
            signal[start:][: len(TIMES)] += p_wave
    signal = signal[round(-TIMES[0] * FS) :][:length]
    if rhythm.fibrillating or rng.random() < 0.12:
        signal += height * log_uniform(rng, 0.01, 0.22) * _atrial_waves(rng, length)
    return signal


def _atrial_waves(rng: Generator, length: int) -> Floats:
    """Draw the saw-tooth of flutter, or the unsteady one of fibrillation."""
    unsteady = max(rng.uniform(-0.1, 0.25), 0)
    hertz = rng.uniform(3.5, 8) * (1 + unsteady * wavering(rng, length, 0.3))
    phase = 2 * np.pi * np.cumsum(hertz) / FS
    tooth = np.sin(phase) + rng.uniform(0, 0.5) * np.sin(2 * phase) + 0.15 * np.sin(3 * phase)
    return np.asarray(tooth * (1 + 2 * unsteady * wavering(rng, length, 0.5)))
