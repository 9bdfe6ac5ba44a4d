"""Detections against a reference that does not cover all of the time."""

from dataclasses import dataclass

import numpy as np

from qrsreview.arrays import Samples
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.matching import match_beats
from qrsreview.spans import inside

NO_SPANS: Samples = np.empty((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`true` and `false` are detections; `missed` are reference beats."""

    true: Samples
    false: Samples
    missed: Samples
    found: Samples
    """The reference beat of each true detection."""

    @property
    def counts(self) -> Counts:
        return Counts(len(self.true), len(self.false), len(self.missed))


def compare(
    reference: Samples,
    test: Samples,
    tolerance_samples: int,
    unreadable: Samples = NO_SPANS,
    flutter: Samples = NO_SPANS,
) -> Comparison:
    """Score sorted detections everywhere but in the unreadable and flutter spans.

    Beats are matched first, and a pair counts if its reference beat is in scored time. A lone
    detection within the tolerance of an unreadable span is not false: its beat may lie inside.
    """
    reference, test = np.asarray(reference, np.int64), np.asarray(test, np.int64)
    unreadable, flutter = (np.asarray(s, np.int64).reshape(-1, 2) for s in (unreadable, flutter))
    found, finders = match_beats(reference, test, tolerance_samples)
    scored = ~(inside(reference, unreadable) | inside(reference, flutter))
    lone = np.delete(test, finders)
    excused = inside(lone, _widened(unreadable, tolerance_samples)) | inside(lone, flutter)
    return Comparison(
        true=test[finders[scored[found]]],
        false=lone[~excused],
        missed=np.delete(reference, found)[np.delete(scored, found)],
        found=reference[found[scored[found]]],
    )


def _widened(spans: Samples, margin: int) -> Samples:
    # A span that was never closed ends at the largest integer, which must not overflow.
    capped = np.minimum(spans[spans[:, 0] < spans[:, 1]], np.iinfo(np.int64).max - margin)
    return np.column_stack([capped[:, 0] - margin, capped[:, 1] + margin])
