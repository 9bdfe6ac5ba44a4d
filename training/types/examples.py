"""The traits of beats seen in other leads, at other speeds, under noise and with wrong marks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter

from qrsreview.analysis.types.result import N, S, V
from qrsreview.analysis.types.traits import describe_lead
from qrsreview.arrays import Floats, Mask, Samples
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks
from training.noise import log_uniform, make_noise
from training.records import FS
from training.types.ectopy import add_ectopy
from training.types.shapes import clear_beats
from training.types.sources import UNKNOWN, Source
from training.types.splicing import splice

VIEWS = {"mitdb": 24, "svdb": 28, "vfdb": 20, "aftdb": 10, "cinc2017": 16}
SPLICES, ECTOPIC_STRETCHES, ECTOPIC_STRIPS = 4500, 5000, 8000
_WEIGHTS = {"cinc2017": 0.3, "spliced": 0.6, "ectopy": 0.5, "vfdb": 0.3}
_PLENTY = 400
"""A patient's ectopic beats count for less beyond this many, so that no one sets the rule."""


class Example(NamedTuple):
    folds: tuple[int, ...]
    """Of the patients whose beats it holds."""
    traits: NDArray[np.float16]
    """By beat, lead and trait."""
    whole: Mask
    types: Samples
    weights: Floats
    """Of the types."""
    af: Samples


def make_examples(
    sources: list[Source], noises: dict[str, Floats], rng: Generator
) -> Iterator[Example]:
    recorded = np.concatenate([make_noise(rng, noises, 60 * FS) for _ in range(240)])
    noise = _condition(recorded, FS)[0]
    for source in sources:
        for _ in range(VIEWS[source.database]):
            yield _view(rng, source, noise)

    sinus = [s for s in sources if len(clear_beats(s, N)) > 20 and not np.any(s.af == 1)]
    patients = [source for source in sinus if source.database in ("mitdb", "svdb")]
    strips = [source for source in sinus if source.database == "cinc2017"]
    donors = [source for source in patients if len(clear_beats(source, V)) > 20]
    for make, hosts, count in (
        (splice, patients, SPLICES),
        (add_ectopy, patients, ECTOPIC_STRETCHES),
        (add_ectopy, strips, ECTOPIC_STRIPS),
    ):
        for _ in range(count):
            patient, donor = hosts[rng.integers(len(hosts))], donors[rng.integers(len(donors))]
            example = _view(rng, make(rng, patient, donor), noise)
            yield example._replace(folds=(patient.fold, donor.fold))


def _view(rng: Generator, source: Source, noise: Floats) -> Example:
    chosen = _choose_beats(rng, source)
    beats, types, af = source.beats[chosen], source.types[chosen], source.af[chosen]
    start, stop = (
        round(beats[end] + side * rng.uniform(0.1, 1) * source.fs)
        for end, side in ((0, -1), (-1, 1))
    )
    start = max(start, 0)
    fs = source.fs * log_uniform(rng, 0.82, 1.2)
    ticks = (beats - start) * RATE / fs + rng.uniform(-3, 3) + rng.uniform(-2, 2, len(beats))
    if rng.random() < 0.25:
        ticks, types, af = _spoil_marks(rng, ticks, types, af)
    angle = rng.choice([0, rng.uniform(0, np.pi)])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    leads = source.leads[:, start:stop]
    described = [
        describe_lead(*_spoil_signal(rng, lead, fs, ticks, noise), ticks)
        for lead in (rng.permutation(turn) @ leads if len(leads) == 2 else leads)
    ]
    counts = np.array([np.sum(source.types == kind) for kind in (S, V)])
    shares = np.sqrt(_PLENTY / np.maximum(counts, _PLENTY))
    weights = np.select([types == S, types == V], list(shares), 1) * _WEIGHTS.get(
        source.database, 1
    )
    whole = np.column_stack([described[0].whole, described[-1].whole & (len(described) == 2)])
    traits = np.stack([described[0].traits.T, described[-1].traits.T], axis=1)
    return Example((source.fold,), traits.astype(np.float16), whole, types, weights, af)


def _choose_beats(rng: Generator, source: Source) -> slice:
    total = len(source.beats)
    if source.database not in ("mitdb", "svdb", "vfdb"):
        return slice(total)
    count = int(log_uniform(rng, 15, 150) if rng.random() < 0.3 else log_uniform(rng, 400, 2500))
    centres = np.arange(total)
    if source.database == "vfdb":
        centres, count = centres[(source.types == V) | (source.af == 1)], min(count, 600)
    first = np.clip(rng.choice(centres) - count // 2, 0, max(total - count, 0))
    return slice(first, first + count)


def _spoil_marks(
    rng: Generator, ticks: Floats, types: Samples, af: Samples
) -> tuple[Floats, Samples, Samples]:
    """Lose some beats, singly or in runs, and add false ones."""
    lost = rng.random(len(ticks)) < log_uniform(rng, 0.001, 0.015)
    lost = np.convolve(lost, np.ones(rng.choice([1, 1, 6])))[: len(ticks)] > 0
    if rng.random() < 0.3:
        # Every other beat for a while, whose end looks like the onset of a tachycardia.
        lost[rng.integers(len(ticks)) :: 2][: int(log_uniform(rng, 3, 80))] = True
    lost[0] = False
    ticks, types, af = ticks[~lost], types[~lost], af[~lost]
    slots = np.flatnonzero(
        (rng.random(len(ticks) - 1) < log_uniform(rng, 0.001, 0.02)) & (np.diff(ticks) > 45)
    )
    false = rng.uniform(ticks[slots] + 20, ticks[slots + 1] - 20)
    return (
        np.insert(ticks, slots + 1, false),
        np.insert(types, slots + 1, UNKNOWN),
        np.insert(af, slots + 1, af[slots]),
    )


def _spoil_signal(
    rng: Generator, samples: Floats, fs: float, ticks: Floats, noise: Floats
) -> tuple[Floats, Mask]:
    """Imitate another amplifier, and add noise that now and then buries the lead."""
    if rng.random() < 0.15:
        pole = np.exp(-2 * np.pi * log_uniform(rng, 0.5, 3) / fs)
        samples = lfilter([1, -1], [1, -pole], samples - samples[0])
    signal, live = _condition(samples, fs)
    if rng.random() < 0.5:
        # Some of its own slope gives every beat of the lead a new shape of the same width.
        signal = signal + rng.normal(0, 1.2) * np.gradient(signal)
    around = ticks[::4, np.newaxis].astype(np.int64) + np.arange(-6, 7)
    height = np.median(np.ptp(signal.take(around, mode="clip"), axis=1))
    piece = noise[rng.integers(len(noise) - len(signal)) :][: len(signal)]
    strength = np.full(len(signal), log_uniform(rng, 0.005, 0.2) * (rng.random() < 0.55))
    if rng.random() < 0.15:
        strength[rng.integers(len(signal)) :][: rng.integers(len(signal)) // 3] = log_uniform(
            rng, 0.1, 1
        )
    return signal + height * strength * piece, live


def _condition(samples: Floats, fs: float) -> tuple[Floats, Mask]:
    lead = ArrayLead(samples, fs)
    return read_ticks(lead, 0, count_ticks(lead))
