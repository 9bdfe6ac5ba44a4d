"""The episode-by-episode comparison of AF and VF, which gives the counts of epicmp."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.arrays import Samples
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.ec57.annotator import RHYTHM, VF_END, VF_ONSET, Annotator, ComparedTime
from qrsreview.spans import spans_of


class Hits(NamedTuple):
    """One run or episode may match several of the other's, so each side has its own count."""

    found: float
    missed: float
    true: float
    false: float

    @property
    def se(self) -> float | None:
        return _percent(self.found, self.missed)

    @property
    def ppv(self) -> float | None:
        return _percent(self.true, self.false)

    @classmethod
    def of_counts(cls, counts: Counts) -> "Hits":
        return cls(counts.tp, counts.fn, counts.tp, counts.fp)


class EpisodeComparison(NamedTuple):
    episodes: Hits
    duration: Hits
    """In seconds."""


def af_episodes(annotator: Annotator, time: ComparedTime) -> Samples:
    """Atrial flutter is not AF here."""
    places = annotator.places_of(RHYTHM)
    onsets = [annotator.notes.get(place, "").startswith("(AFIB") for place in places]
    return _episodes(annotator.samples[places], onsets, time)


def vf_episodes(annotator: Annotator, time: ComparedTime) -> Samples:
    """Only `[` and `]` count, not a rhythm's name."""
    places = annotator.places_of(VF_ONSET, VF_END)
    return _episodes(annotator.samples[places], annotator.symbols[places] == VF_ONSET, time)


def compare_episodes(reference: Samples, test: Samples, fs: float) -> EpisodeComparison:
    """Count an episode as matched if any of it lies in one of the other annotator's."""
    episodes: list[float] = []
    seconds: list[float] = []
    for own, other in ((reference, test), (test, reference)):
        shared = _covered(other, own[:, 1]) - _covered(other, own[:, 0])
        episodes += [int(np.sum(shared > 0)), int(np.sum(shared == 0))]
        seconds += [int(shared.sum()) / fs, int(np.diff(own).sum() - shared.sum()) / fs]
    return EpisodeComparison(Hits(*episodes), Hits(*seconds))


def _episodes(samples: Samples, is_onset: ArrayLike, time: ComparedTime) -> Samples:
    changes = spans_of(np.asarray(is_onset, bool)).ravel()
    spans = np.append(samples, time.stop)[changes].reshape(-1, 2)
    compared = (spans[:, 1] >= time.start) & (spans[:, 0] < time.stop)
    return np.asarray(np.clip(spans[compared], time.start, time.stop))


def _covered(spans: Samples, samples: Samples) -> Samples:
    """Give how much of the spans lies before each sample."""
    begun = np.searchsorted(spans[:, 0], samples, "right")
    totals, stops = np.append(0, np.cumsum(np.diff(spans))), np.append(0, spans[:, 1])
    return np.asarray(totals[begun] - np.maximum(stops[begun] - samples, 0))


def _percent(hits: float, misses: float) -> float | None:
    return 100 * hits / (hits + misses) if hits + misses else None
