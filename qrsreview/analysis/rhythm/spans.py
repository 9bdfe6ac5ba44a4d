"""Naming the rhythm at each beat, and turning those names into spans of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.analysis.rhythm.patterns import NAMES, find_runs, name_beats
from qrsreview.arrays import Labels, Mask, Samples
from qrsreview.spans import inside

LONGEST_PAUSE_SECONDS = 10
"""A longer time with no beat belongs to no rhythm."""
_NONE = -1


class RhythmSpans(NamedTuple):
    """Sorted, half-open and never overlapping."""

    starts: Samples
    stops: Samples
    names: Labels
    """WFDB's rhythm names, without the opening bracket."""


def af_spans(beats: Samples, af: Mask, fs: float, n_samples: int) -> Samples:
    """Give a (start, stop) row for each run of beats in atrial fibrillation."""
    starts, stops = _time_of_beats(beats, fs, n_samples)
    first, last = find_runs(af, starts[1:] == stops[:-1])
    return np.column_stack([starts[first], stops[last - 1]])


def propose_rhythm(
    beats: ArrayLike,
    labels: ArrayLike,
    fs: float,
    n_samples: int,
    af: ArrayLike = (),
    vf: ArrayLike = (),
    unreadable: ArrayLike = (),
) -> RhythmSpans:
    """Cover a recording with rhythms, but for unreadable time and time with no beats.

    `beats` are sorted, `labels` are any WFDB beat symbols, and the rest are (start, stop) rows.
    """
    samples = np.asarray(beats, np.int64)
    af_rows, vf_rows, lost = (
        np.asarray(rows, np.int64).reshape(-1, 2) for rows in (af, vf, unreadable)
    )
    starts, stops = _time_of_beats(samples, fs, n_samples)
    # No run or pattern is followed across time in which beats could not be seen.
    breaks = np.searchsorted(np.sort(np.append(vf_rows, lost)), samples, "right")
    joined = (starts[1:] == stops[:-1]) & (np.diff(breaks) == 0)
    codes = name_beats(samples / fs, np.asarray(labels, str), inside(samples, af_rows), joined)

    changes = np.flatnonzero(np.append(True, (np.diff(codes) != 0) | ~joined)[: len(samples)])
    ends = np.array([0, n_samples])
    bounds = [ends, starts[changes], stops[changes - 1], vf_rows.ravel(), lost.ravel()]
    edges = np.unique(np.clip(np.concatenate(bounds), 0, n_samples))
    beat = np.searchsorted(stops, edges[:-1], "right")
    pieces = np.append(codes, _NONE)[beat]
    pieces[edges[:-1] < np.append(starts, 0)[beat]] = _NONE
    pieces[inside(edges[:-1], lost)] = _NONE
    pieces[inside(edges[:-1], vf_rows)] = NAMES.index("VF")
    first, last = find_runs(pieces != _NONE, np.diff(pieces) == 0)
    return RhythmSpans(edges[first], edges[last], np.array(NAMES)[pieces[first]])


def _time_of_beats(beats: Samples, fs: float, n_samples: int) -> tuple[Samples, Samples]:
    """Give each beat the time up to halfway to its neighbours, or half a second into a long gap."""
    if not len(beats):
        return beats, beats
    middles = np.concatenate([[0], (beats[:-1] + beats[1:] + 1) // 2, [n_samples]])
    long = np.diff(beats, prepend=0, append=n_samples) > LONGEST_PAUSE_SECONDS * fs
    half = max(round(fs / 2), 1)
    return (
        np.where(long[:-1], beats - half, middles[:-1]),
        np.where(long[1:], beats + half, middles[1:]),
    )
