"""What a Holter report lists: the extremes of the rate, pauses, runs and episodes."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qrsreview.analysis.rhythm.patterns import find_runs
from qrsreview.arrays import Floats, Labels, Mask, Samples
from qrsreview.labels import BEAT_CLASSES
from qrsreview.spans import as_spans, inside, outside

# Times are an adult's.
RATE_INTERVALS = 8
PAUSE_SECONDS = 2
RUN_BEATS = 3
_RATES_LISTED = 5
_RATES_APART_SECONDS = 60
_BRIDGED_SECONDS = 60
_CLASS_OF_POINT = np.array([ord(BEAT_CLASSES.get(chr(p), "Q")) for p in range(128)], np.uint8)


class FindingKind(StrEnum):
    FASTEST = "Fastest rate"
    SLOWEST = "Slowest rate"
    PAUSE = "Pauses"
    V_RUN = "Ventricular runs"
    S_RUN = "Supraventricular runs"
    AF = "AF or flutter"
    VF = "VF or flutter"


class Findings(NamedTuple):
    """Those of one kind, the most extreme first."""

    starts: Samples
    stops: Samples
    beats: Samples
    rates: Floats
    """Beats a minute; NaN where too few intervals were seen."""
    cut: Mask
    """Whether it borders on time that was not seen, and so may be longer."""

    def in_time_order(self) -> "Findings":
        order = np.argsort(self.starts)
        return Findings._make(column[order] for column in self)


@dataclass(frozen=True, eq=False)
class SeenBeats:
    """Beats, and the gaps in which none could be seen. No interval is counted across a gap."""

    samples: Samples
    labels: Labels
    gaps: Samples
    fs: float

    @classmethod
    def outside(cls, gaps: Samples, samples: Samples, labels: Labels, fs: float) -> "SeenBeats":
        gaps = as_spans(gaps)
        pieces = np.diff(samples.searchsorted(gaps.ravel()), prepend=0, append=len(samples))
        kept = np.repeat(np.arange(len(pieces)) % 2 == 0, pieces)
        # By code points, because work on strings is slow and holds the GIL.
        points = np.ascontiguousarray(labels, "U1").view(np.uint32)
        return cls(samples[kept], points[kept].view("U1"), gaps, fs)

    @cached_property
    def whole(self) -> Mask:
        """For each interval, whether all of it was seen."""
        whole = np.ones(len(self.samples) + 1, np.bool_)
        whole[self.samples.searchsorted(self.gaps[:, 0])] = False
        return whole[1:-1]

    @cached_property
    def broken(self) -> Samples:
        """The indices of the intervals that hold a gap."""
        return np.flatnonzero(~self.whole)

    def of_class(self, name: str) -> Mask:
        members: Mask = np.equal(_CLASS_OF_POINT, ord(name))
        return members.take(self.labels.view(np.uint32), mode="clip")

    def rates(self, starts: Samples, stops: Samples) -> Floats:
        """Give the mean rate of the whole intervals that end in each (start, stop].

        It is NaN where those last less than half of that time.
        """
        samples, broken = self.samples, self.broken
        if not len(samples):
            return np.full(len(starts), np.nan)
        ends = np.maximum(samples.searchsorted([starts, stops], "right") - 1, 0)
        passed = broken.searchsorted(ends)
        lost = np.append(0, np.cumsum(samples[broken + 1] - samples[broken]))
        counts, totals = ends - passed, samples[ends] - lost[passed]
        count, total = counts[1] - counts[0], totals[1] - totals[0]
        rates = 60 * self.fs * count / np.maximum(total, 1)
        return np.where(2 * total > stops - starts, rates, np.nan)


def list_findings(
    beats: SeenBeats, n_samples: int, af: Samples, vf: Samples, speed: float = 1.0
) -> dict[FindingKind, Findings]:
    """List a recording's findings. `vf` must lie within the gaps of `beats`.

    `speed` says how many times faster than an adult's the heart beats.
    """
    second = beats.fs / speed
    ventricular = beats.of_class("V")
    # Fusion beats are common in a ventricular run, and do not end it.
    ventricular[1:] |= beats.of_class("F")[1:] & ventricular[:-1]
    supraventricular = beats.of_class("S")
    supraventricular[supraventricular] = ~inside(beats.samples[supraventricular], af)
    unseen = outside(beats.gaps, vf)
    return {
        FindingKind.FASTEST: _extreme_rates(beats, -1, _RATES_APART_SECONDS * second),
        FindingKind.SLOWEST: _extreme_rates(beats, 1, _RATES_APART_SECONDS * second),
        FindingKind.PAUSE: _pauses(beats, n_samples, PAUSE_SECONDS * second),
        FindingKind.V_RUN: _runs(beats, ventricular),
        FindingKind.S_RUN: _runs(beats, supraventricular),
        FindingKind.AF: _episodes(beats, outside(af, vf), unseen, n_samples, second),
        FindingKind.VF: _episodes(beats, vf, unseen, n_samples, second),
    }


def _extreme_rates(beats: SeenBeats, sign: int, apart: float) -> Findings:
    """Take the longest stretches of `RATE_INTERVALS` intervals or, with -1, the shortest."""
    samples, count = beats.samples, RATE_INTERVALS
    lengths = np.subtract(samples[count:], samples[:-count], dtype=np.float64)
    lengths *= sign
    across = (beats.broken[:, None] - np.arange(count)).ravel()
    lengths[across[(across >= 0) & (across < len(lengths))]] = -np.inf
    firsts: list[int] = []
    while len(firsts) < _RATES_LISTED and lengths.max(initial=-np.inf) > -np.inf:
        firsts.append(first := int(lengths.argmax()))
        near = samples.searchsorted(
            [samples[first] - round(apart), samples[first + count] + round(apart)]
        )
        lengths[max(near[0] - count, 0) : near[1]] = -np.inf
    chosen = np.array(firsts, np.int64)
    return _measured(beats, samples[chosen], samples[chosen + count], np.zeros(len(chosen), bool))


def _pauses(beats: SeenBeats, n_samples: int, shortest: float) -> Findings:
    """Find the long intervals, and the long times between a beat and an end of the seen time."""
    samples = beats.samples
    (long,) = ((np.diff(samples) >= shortest) & beats.whole).nonzero()
    begins, ends = outside(np.array([[0, n_samples]]), beats.gaps).T
    first, last = samples.searchsorted(begins), samples.searchsorted(ends)
    held = first < last
    # Seen time with no beat at all is one pause.
    leading = ends.copy()
    leading[held] = samples[first[held]]
    starts = np.concatenate([samples[long], begins, samples[last[held] - 1]])
    stops = np.concatenate([samples[long + 1], leading, ends[held]])
    lengths = stops - starts
    order = np.lexsort((starts, -lengths))[: np.count_nonzero(lengths >= shortest)]
    unmeasured = np.full(len(order), np.nan)
    return Findings(starts[order], stops[order], 0 * order, unmeasured, order >= len(long))


def _runs(beats: SeenBeats, chosen: Mask) -> Findings:
    first, last = (
        find_runs(chosen, beats.whole, RUN_BEATS) if len(chosen) else np.empty((2, 0), int)
    )
    starts, stops = beats.samples[first], beats.samples[last - 1]
    bounded = np.concatenate([[False], beats.whole, [False]])
    order = np.lexsort((stops - starts, first - last))
    return _measured(beats, starts[order], stops[order], ~(bounded[first] & bounded[last])[order])


def _episodes(
    beats: SeenBeats, spans: Samples, unseen: Samples, n_samples: int, second: float
) -> Findings:
    """Join the spans that only a short unseen time parts, whatever that holds."""
    spans = outside(spans, unseen)
    between = np.isin(unseen[:, 0], spans[:, 1]) & np.isin(unseen[:, 1], spans[:, 0])
    short = unseen[:, 1] - unseen[:, 0] <= _BRIDGED_SECONDS * second
    spans = as_spans(np.vstack([spans, unseen[between & short]]))
    spans = spans[np.argsort(spans[:, 0] - spans[:, 1], kind="stable")]
    at_edge = np.isin(spans, np.append(unseen, [0, n_samples]))
    return _measured(beats, spans[:, 0], spans[:, 1], at_edge[:, 0] | at_edge[:, 1])


def _measured(beats: SeenBeats, starts: Samples, stops: Samples, cut: Mask) -> Findings:
    count = beats.samples.searchsorted(stops, "right") - beats.samples.searchsorted(starts)
    return Findings(starts, stops, count, beats.rates(starts, stops), cut)
