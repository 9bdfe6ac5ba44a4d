"""Lining beats up, whichever point of the QRS complex their marks are on."""

import numpy as np

from qrsreview.arrays import Floats, Mask, Samples, Singles
from qrsreview.detection.compiled import summing_kernel
from qrsreview.detection.lead import Lead
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks

BEFORE, LENGTH = 34, 80
"""The ticks of a beat's waveform that precede the centre of its QRS complex, and all of them."""
_REACH = 14
_STEPS = 3
_TALLEST = 1e4
_MARGIN = LENGTH + _STEPS * _REACH


def align(signal: Floats, live: Mask, ticks: Floats) -> tuple[Floats, Singles]:
    """Give the centre of each beat's QRS complex, and a row for the waveform around it."""
    padded = np.zeros(len(signal) + 2 * _MARGIN, np.float32)
    # In units of its own height, so that no later constant depends on the gain.
    step = 1 + len(signal) // 2000
    heights = np.sort(np.abs(signal[::step][live[::step]]))
    unit = (heights[len(heights) * 4 // 5] if len(heights) else 0) or 1
    np.clip(signal / unit, -_TALLEST, _TALLEST, out=padded[_MARGIN:-_MARGIN])
    centres = _centre(padded, np.clip(ticks, 0, len(signal) - 1) + _MARGIN)
    return centres - _MARGIN, _cut(padded, centres - BEFORE)


def aligned_waveforms(
    lead: Lead, beats: Samples, before: float = 0.25, after: float = 0.45
) -> tuple[Floats, Floats]:
    """Give seconds from the centre of the QRS, and a row of the lead's own samples for each beat.

    Rows are moved to a median of zero; they are NaN where samples are missing or beyond the ends.
    """
    offsets = np.arange(-round(before * lead.fs), round(after * lead.fs) + 1)
    rows = np.full((len(beats), len(offsets)), np.nan)
    ticks = np.clip(np.asarray(beats) * (RATE / lead.fs), 0, count_ticks(lead) - 1)
    for row, tick in zip(rows, ticks, strict=True):
        first = max(int(tick) - RATE, 0)
        signal, live = read_ticks(lead, first, min(int(tick) + RATE, count_ticks(lead)))
        centre = align(signal, live, np.array([tick - first]))[0][0] + first
        begin = round(centre * lead.fs / RATE) + int(offsets[0])
        start, stop = max(begin, 0), min(begin + len(offsets), lead.n_samples)
        row[start - begin : stop - begin] = lead.read(start, stop)
        if np.isfinite(row).any():
            row[:] -= np.median(row[np.isfinite(row)])
    return offsets / lead.fs, rows


@summing_kernel
def _centre(signal: Singles, ticks: Floats) -> Floats:
    """Move each position to the centre of gravity of the squared slope, under a parabola."""
    centres = ticks.copy()
    for beat in range(len(ticks)):
        for _ in range(_STEPS):
            first = int(centres[beat]) - _REACH
            near, origin = signal[first:], np.float32(first + 0.5 - centres[beat])
            mass, moment = np.float32(1e-12), np.float32(0)
            for tick in range(32):
                offset = origin + np.float32(tick)
                window = max(np.float32(_REACH**2) - offset * offset, np.float32(0))
                weight = (near[tick + 1] - near[tick]) ** 2 * window
                mass += weight
                moment += weight * offset
            centres[beat] += moment / mass
    return centres


@summing_kernel
def _cut(signal: Singles, starts: Floats) -> Singles:
    """Interpolate by Catmull-Rom, since a straight line blunts some beats more than others."""
    rows = np.empty((len(starts), LENGTH), np.float32)
    for beat in range(len(starts)):
        near, x = signal[int(starts[beat]) - 1 :], starts[beat] % 1
        a, b = np.float32(-x * (1 - x) ** 2 / 2), np.float32(1 + x * x * (1.5 * x - 2.5))
        c, d = np.float32(x * (0.5 + x * (2 - 1.5 * x))), np.float32(x * x * (x - 1) / 2)
        for tick in range(LENGTH):
            rows[beat, tick] = (
                a * near[tick] + b * near[tick + 1] + c * near[tick + 2] + d * near[tick + 3]
            )
    return rows
