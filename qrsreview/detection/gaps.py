"""Missing and constant stretches. What lies between them is treated as a recording of its own."""

import numpy as np

from qrsreview.arrays import Floats
from qrsreview.detection.compiled import kernel
from qrsreview.spans import spans_of

BRIDGED_SECONDS = 0.05
"""Missing samples up to this long are bridged by a straight line."""
CONSTANT_SECONDS = 2.0
"""Longer than a noise-free signal rests between beats at 30 a minute."""
SHORTEST_SECONDS = 0.5
"""Less signal than this has no background to tell a beat from."""
LARGEST_SAMPLE = 1e100
"""Anything larger would overflow when squared, and counts as missing."""


def find_live(x: Floats, fs: float) -> tuple[Floats, list[tuple[int, int]]]:
    """Give the samples with short dropouts bridged, and the spans in which to look for beats."""
    constant, shortest = round(CONSTANT_SECONDS * fs), round(SHORTEST_SECONDS * fs)
    if not _has_gap(x, constant):
        return x, [(0, len(x))] if len(x) >= shortest else []
    x = _bridged(x, round(BRIDGED_SECONDS * fs))
    live = ~np.isnan(x)
    repeats = spans_of(x[1:] == x[:-1])
    for start, stop in repeats[repeats[:, 1] - repeats[:, 0] + 1 >= constant]:
        live[start : stop + 1] = False
    return x, [(start, stop) for start, stop in spans_of(live).tolist() if stop - start >= shortest]


@kernel
def _has_gap(x: Floats, constant: int) -> bool:
    present = 0
    for i in range(len(x)):
        present += abs(x[i]) <= LARGEST_SAMPLE
    if present < len(x):
        return True
    # Every constant stretch that is long enough holds one of these probes.
    for probe in range(0, len(x), constant):
        start, stop = probe, probe + 1
        while start > 0 and x[start - 1] == x[probe]:
            start -= 1
        while stop < len(x) and stop - start < constant and x[stop] == x[probe]:
            stop += 1
        if stop - start >= constant:
            return True
    return False


def _bridged(x: Floats, longest: int) -> Floats:
    missing = ~(np.abs(x) <= LARGEST_SAMPLE)
    if not missing.any():
        return x
    x = np.where(missing, np.nan, x)
    starts, stops = spans_of(missing).T
    short = (stops - starts <= longest) & (starts > 0) & (stops < len(x))
    if short.any():
        holes = np.flatnonzero(missing)[np.repeat(short, stops - starts)]
        ends = np.column_stack([starts[short] - 1, stops[short]]).ravel()
        x[holes] = np.interp(holes, ends, x[ends])
    return x
