"""The one pass that finds or describes the beats of a recording, a stretch at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrsreview.analysis.doubt import Doubt
from qrsreview.analysis.families.clustering import Clusters
from qrsreview.analysis.families.grouping import join_clusters
from qrsreview.analysis.grid import stretch_edges, stretches_over
from qrsreview.analysis.quality import Quality
from qrsreview.analysis.reading import read_stretch
from qrsreview.analysis.result import LEVELS, Analysis
from qrsreview.analysis.rhythm.spans import af_spans, propose_rhythm
from qrsreview.analysis.types.result import BeatTypes
from qrsreview.analysis.types.stretch import type_stretch
from qrsreview.arrays import Floats, Labels, Samples
from qrsreview.detection.lead import HIGHEST_RATE, Lead
from qrsreview.detection.threads import map_blocks
from qrsreview.errors import UserError
from qrsreview.progress import Progress, ignore_progress, part_of
from qrsreview.spans import as_spans

_LOWEST_RATE = 40


class _StretchResult(NamedTuple):
    """What is kept of a stretch once its signal is let go."""

    doubt: Doubt
    trust: NDArray[np.uint8]
    unreadable: Samples
    vf: Samples
    types: BeatTypes
    clusters: Clusters


def analyse(
    leads: Lead | Sequence[Lead],
    beats: Samples | None = None,
    start: int = 0,
    stop: int | None = None,
    *,
    threads: int | None = None,
    progress: Progress = ignore_progress,
) -> Analysis:
    """Analyse the stretches that hold the samples from `start` up to `stop`.

    Sorted `beats`, from any detector or file, are described as they are. Without them the pass
    finds its own, in whichever leads are good at each moment.
    """
    group = tuple(leads) if isinstance(leads, Sequence) else (leads,)
    fs, n_samples = group[0].fs, group[0].n_samples
    if not _LOWEST_RATE < fs <= HIGHEST_RATE:
        raise UserError(
            f"The analysis needs a sampling rate above {_LOWEST_RATE} Hz and of at most "
            f"{HIGHEST_RATE:,} Hz, not {fs:g} Hz."
        )
    if any((lead.fs, lead.n_samples) != (fs, n_samples) for lead in group):
        raise UserError("Leads that are analysed together must have the same rate and length.")
    numbers = stretches_over(n_samples, fs, start, n_samples if stop is None else stop)
    start, stop = stretch_edges(n_samples, fs)[[numbers.start, numbers.stop]].tolist()
    given = None if beats is None else np.asarray(beats, np.int64)

    def work(block: range) -> _StretchResult:
        reading = read_stretch(group, block.start, given)
        typed = type_stretch(reading.stretch)
        return _StretchResult(reading.doubt, reading.trust, reading.unreadable, reading.vf, *typed)

    blocks = [range(number, number + 1) for number in numbers]
    analysis = _join(map_blocks(work, blocks, threads, part_of(progress, 0, 0.97)), start, stop, fs)
    progress(1.0)
    return analysis


def _join(parts: list[_StretchResult], start: int, stop: int, fs: float) -> Analysis:
    beats = np.concatenate([part.doubt.places[part.doubt.is_beat] for part in parts])
    types = BeatTypes.join([part.types for part in parts])
    unreadable = as_spans(np.vstack([part.unreadable for part in parts]))
    vf = as_spans(np.vstack([part.vf for part in parts]))
    # This takes the most memory, so it comes before the rest is joined.
    af, rhythm, names = _find_rhythm(beats, types, vf, unreadable, range(start, stop), fs)
    doubt = Doubt(
        np.concatenate([part.doubt.places for part in parts]),
        _rounded([part.doubt.scores for part in parts]),
        np.concatenate([part.doubt.is_beat for part in parts]),
    )
    return Analysis(
        start,
        stop,
        beats,
        types.labels,
        _rounded([types.sureness]),
        doubt,
        join_clusters([part.clusters for part in parts], types.labels),
        Quality(np.concatenate([part.trust for part in parts]), round(start / fs), fs),
        unreadable,
        af,
        vf,
        rhythm,
        names,
    )


def with_types(analysis: Analysis, types: BeatTypes, fs: float) -> Analysis:
    """Give the beats other types, and the rhythm that follows from those."""
    covered = range(analysis.start, analysis.stop)
    af, rhythm, names = _find_rhythm(
        analysis.beats, types, analysis.vf, analysis.unreadable, covered, fs
    )
    return replace(
        analysis,
        labels=types.labels,
        certainty=_rounded([types.sureness]),
        families=replace(analysis.families, suggested=types.labels),
        af=af,
        rhythm=rhythm,
        rhythm_names=names,
    )


def _find_rhythm(
    beats: Samples, types: BeatTypes, vf: Samples, unreadable: Samples, covered: range, fs: float
) -> tuple[Samples, Samples, Labels]:
    """Give the spans of AF, the spans of every rhythm, and the names of those."""
    start, length = covered.start, len(covered)
    beats = np.clip(beats - start, 0, length)
    af = af_spans(beats, types.af, fs, length)
    found = propose_rhythm(beats, types.labels, fs, length, af, vf - start, unreadable - start)
    return af + start, np.column_stack([found.starts, found.stops]) + start, found.names


def _rounded(chances: list[Floats]) -> Floats:
    return np.concatenate([np.rint(part * LEVELS) / LEVELS for part in chances])
