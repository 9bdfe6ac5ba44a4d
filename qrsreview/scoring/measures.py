"""SE, PPV and F1, with their intervals, from the counts of each segment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from qrsreview.arrays import Floats, Mask, Samples
from qrsreview.scoring.draw import Draw
from qrsreview.scoring.intervals import (
    Estimate,
    Trials,
    estimate,
    estimate_between,
    paired_difference,
)

# The errors and the trials of each measure, as multiples of tp, fp and fn.
_TERMS = {"se": ((0, 0, 1), (1, 0, 1)), "ppv": ((0, 1, 0), (1, 1, 0)), "f1": ((0, 1, 1), (2, 1, 1))}
_WIDEST_EDGES = 0.5


class Measures(NamedTuple):
    """None where a measure is undefined, or the sample cannot tell."""

    se: Estimate | None = None
    ppv: Estimate | None = None
    f1: Estimate | None = None


@dataclass(frozen=True, eq=False)
class SegmentCounts:
    """One algorithm's (tp, fp, fn) in each segment of a draw: beats, or seconds of a rhythm."""

    rows: Floats
    draw: Draw
    whole: float
    """The errors in a segment that fails entirely."""
    least: float = 1.0
    """The fewest errors that come together."""
    edges: float = 0.0
    """The share of a segment in which a false beat is excused, unless its neighbours are read."""

    @classmethod
    def of_beats(cls, rows: Floats, draw: Draw, edges: float = 0.0) -> Self:
        """Size a failing segment by the reference alone, so that it is the same for all."""
        beats = rows[:, 0] + rows[:, 2]
        whole = float(beats[beats > 0].mean()) if beats.any() else 1.0
        return cls(rows, draw, whole, edges=min(edges, _WIDEST_EDGES))

    def select(self, segments: Samples | Mask) -> Self:
        return replace(self, rows=self.rows[segments], draw=self.draw.select(segments))

    def as_sample(self, segments: Mask) -> Self:
        """Weigh a random part of the segments as a sample of its own, if it has every stratum."""
        part = self.select(segments)
        own = Draw.of(part.draw.strata, part.draw.slots)
        return replace(part, draw=own) if own.is_complete else part

    def measures(self) -> Measures:
        return self._each(lambda name: estimate(self._trials(name), self.draw))

    def between(self, subjects: Samples) -> Measures:
        return self._each(lambda name: estimate_between(self._trials(name), self.draw, subjects))

    def less(self, other: Self) -> Measures:
        return self._each(
            lambda name: paired_difference(self._trials(name), other._trials(name), self.draw),
            other,
        )

    def segments_for(self, width: float, read_after: Callable[[int], Samples]) -> int | None:
        """Forecast the sample that makes F1's interval this narrow; None if no sample does.

        `read_after` tells how a sample of some size falls into the strata.
        """
        trials = self._trials("f1")

        def is_enough(count: int) -> bool:
            planned = np.maximum(read_after(count), self.draw.read)
            found = estimate(trials, replace(self.draw, planned=planned))
            return found is not None and found.high - found.low <= width

        low, high = int(self.draw.read.sum()), int(self.draw.slots.sum())
        if not (self.draw.is_complete and is_enough(high)):
            return None
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if is_enough(middle) else (middle + 1, high)
        return low

    def _trials(self, measure: str) -> Trials:
        """Put back the false beats that the edges excuse, a bias that no larger sample lessens."""
        rows = self.rows.copy()
        rows[:, 1] /= 1 - self.edges * (1 - 1 / np.maximum(self.draw.weights, 1))
        errors, trials = (rows @ np.array(terms, float) for terms in _TERMS[measure])
        return Trials(errors, trials, rows[:, 1] + rows[:, 2], self.whole, self.least)

    def _counted(self, measure: str) -> float:
        errors, trials = np.array(_TERMS[measure]) @ (self.draw.weights @ self.rows)
        return float(100 * (1 - errors / trials))

    def _each(
        self, measure: Callable[[str], Estimate | None], less: Self | None = None
    ) -> Measures:
        """Give each interval with the figure as it was counted, which is the one that bxb gives."""

        def as_counted(name: str) -> Estimate | None:
            if (found := measure(name)) is None:
                return None
            value = self._counted(name) - (less._counted(name) if less else 0)
            return Estimate(value, min(found.low, value), max(found.high, value))

        return Measures(*map(as_counted, _TERMS)) if self.draw.is_complete else Measures()
