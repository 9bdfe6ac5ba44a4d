"""Spans of time, as sorted and disjoint rows of (start, stop)."""

import numpy as np
from numpy.typing import ArrayLike

from qrsreview.arrays import Floats, Mask, Samples


def spans_of(mask: Mask) -> Samples:
    """Give the indices at which each run of True starts and stops."""
    padded = np.zeros(len(mask) + 2, np.bool_)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def as_spans(spans: ArrayLike = ()) -> Samples:
    """Sort any (start, stop) pairs, drop the empty ones, and join those that touch or overlap."""
    pairs = np.asarray(spans, np.int64).reshape(-1, 2)
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    if len(pairs) < 2:
        return pairs
    starts, stops = np.sort(pairs, axis=0).T
    apart = starts[1:] > stops[:-1]
    return np.column_stack(
        [np.append(starts[0], starts[1:][apart]), np.append(stops[:-1][apart], stops[-1])]
    )


def inside(samples: Samples | Floats, spans: Samples) -> Mask:
    """Tell which samples lie in any span `start <= sample < stop`. Spans may overlap."""
    return np.asarray(np.searchsorted(as_spans(spans).ravel(), samples, "right") & 1 == 1)


def covered(spans: Samples, start: int, stop: int) -> int:
    """Count the samples from `start` up to `stop` that lie in the spans."""
    return int(np.diff(np.clip(spans, start, stop)).sum())


def outside(spans: Samples, holes: Samples) -> Samples:
    """Cut holes into spans."""
    edges = np.union1d(spans, holes)
    pieces = np.column_stack([edges[:-1], edges[1:]])
    return as_spans(pieces[inside(edges[:-1], spans) & ~inside(edges[:-1], holes)])
