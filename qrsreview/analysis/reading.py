"""Reading one stretch: its beats, how doubtful they are, and the time in which there are none."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from qrsreview.analysis.cells import CELL, CELLS_A_SECOND
from qrsreview.analysis.doubt import Doubt, compare
from qrsreview.analysis.grid import stretch_edges
from qrsreview.analysis.leads import combine, view_lead
from qrsreview.analysis.quality import FULL_TRUST
from qrsreview.analysis.stretch import Stretch
from qrsreview.analysis.verdict import judge_time
from qrsreview.arrays import Floats, Samples
from qrsreview.detection.lead import Lead
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks
from qrsreview.detection.refined.judgement import Judgement, drop_doubles
from qrsreview.spans import as_spans, inside, spans_of

MARGIN_SECONDS = 30
# Neighbours then cut the network's frames alike, and so agree on a beat at their seam.
_ALIGNMENT_SECONDS = 4


class StretchReading(NamedTuple):
    stretch: Stretch
    """With its margins. All that follows is of the stretch proper."""
    doubt: Doubt
    trust: NDArray[np.uint8]
    unreadable: Samples
    vf: Samples


def read_stretch(
    leads: Sequence[Lead], number: int, beats: Samples | None = None
) -> StretchReading:
    """Describe the given beats that lie in a stretch of the grid, or else find its own."""
    fs, n_samples = leads[0].fs, leads[0].n_samples
    start, stop = stretch_edges(n_samples, fs)[number : number + 2].tolist()
    first, last = ticks_read(leads[0], number)
    signals, live = np.empty((len(leads), last - first)), np.empty((len(leads), last - first), bool)
    for row, lead in enumerate(leads):
        signals[row], live[row] = read_ticks(lead, first, last)
    view = combine([view_lead(*lead) for lead in zip(signals, live, strict=True)])
    verdict = judge_time(view, np.logical_or.reduce(live))

    def to_samples(ticks: Floats | Samples) -> Samples:
        return np.rint((ticks + first) * (fs / RATE)).astype(np.int64)

    unreadable, vf = (
        to_samples(spans_of(cells) * CELL) for cells in (verdict.unreadable, verdict.vf)
    )
    breaks = as_spans(np.vstack([unreadable, vf]))
    places = np.minimum(to_samples(view.ticks), n_samples - 1)
    judgement = drop_doubles(Judgement(places, expit(view.logits)), fs)
    if beats is None:
        judgement = judgement.select(~inside(judgement.samples, breaks))
        beats = judgement.samples[judgement.kept]
    else:
        begin, end = to_samples(np.array([0, last - first])).tolist()
        beats = beats[_between(beats, begin, max(end, stop), n_samples)]
    doubt = compare(beats, judgement, fs)
    ticks = np.clip(beats * (RATE / fs) - first, 0, last - first - 1)
    readable = ~inside(beats, breaks) & (beats >= 0) & (beats < n_samples)
    seconds = _seconds(leads[0], number)
    cells = np.arange(seconds.start * RATE - first, seconds.stop * RATE - first, CELL) // CELL
    trust = verdict.trust.take(cells, mode="clip").reshape(-1, CELLS_A_SECOND).mean(axis=1)
    return StretchReading(
        Stretch(signals, live, ticks, _between(beats, start, stop, n_samples), readable),
        doubt.select(_between(doubt.places, start, stop, n_samples)),
        np.rint(FULL_TRUST * trust).astype(np.uint8),
        as_spans(np.clip(unreadable, start, stop)),
        as_spans(np.clip(vf, start, stop)),
    )


def ticks_read(lead: Lead, number: int) -> tuple[int, int]:
    """Give the first tick of a stretch with its margins, and the tick after the last."""
    seconds = _seconds(lead, number)
    origin = max(seconds.start - MARGIN_SECONDS, 0) // _ALIGNMENT_SECONDS * _ALIGNMENT_SECONDS
    return origin * RATE, max(min((seconds.stop + MARGIN_SECONDS) * RATE, count_ticks(lead)), 1)


def _seconds(lead: Lead, number: int) -> range:
    start, stop = stretch_edges(lead.n_samples, lead.fs)[number : number + 2].tolist()
    last = round(stop / lead.fs) if stop < lead.n_samples else math.ceil(stop / lead.fs)
    return range(round(start / lead.fs), last)


def _between(samples: Samples, start: int, stop: int, n_samples: int) -> slice:
    """Select from sorted samples. Any that lie beyond an end of the recording go with that end."""
    first, last = np.searchsorted(samples, [start, stop]).tolist()
    return slice(first if start else 0, last if stop < n_samples else len(samples))
