"""Cutting short waveforms out of a signal, and comparing them."""

import numpy as np

from qrsreview.arrays import Floats, Singles
from qrsreview.detection.compiled import kernel, summing_kernel

TINY = 1e-9


def cut(signal: Floats | Singles, ticks: Floats, before: int, after: int) -> Floats:
    """Give the waveform around each position, on a new last axis; positions may be fractional."""
    rows = _cut_rows(signal, np.ravel(ticks).astype(np.float64) - before, before + after + 1)
    return rows.reshape(*ticks.shape, before + after + 1)


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...k,...k->...", first, second))


def size(waves: Floats) -> Floats:
    return np.sqrt(dot(waves, waves)) + TINY


def unit(waves: Floats) -> Floats:
    """Centre and scale each waveform, so that the `dot` of two is their correlation."""
    return _unit_rows(np.ascontiguousarray(waves).reshape(-1, waves.shape[-1])).reshape(waves.shape)


@summing_kernel
def _unit_rows(rows: Floats) -> Floats:
    out = np.empty_like(rows)
    length = rows.shape[1]
    for row in range(len(rows)):
        mean, energy = 0.0, 0.0
        for index in range(length):
            mean += rows[row, index] * (1 / length)
        for index in range(length):
            energy += (rows[row, index] - mean) ** 2
        gain = 1 / (np.sqrt(energy) + TINY)
        for index in range(length):
            out[row, index] = (rows[row, index] - mean) * gain
    return out


@kernel
def _cut_rows(signal: Floats | Singles, starts: Floats, length: int) -> Floats:
    rows = np.empty((len(starts), length))
    last = len(signal) - 1
    for row, start in enumerate(starts):
        whole = int(np.floor(start))
        if 0 <= whole < last - length:
            near, target = signal[whole:], rows[row]
            for index in range(length):
                target[index] = near[index] + (start - whole) * (near[index + 1] - near[index])
            continue
        for index in range(length):
            left = signal[min(max(whole + index, 0), last)]
            right = signal[min(max(whole + index + 1, 0), last)]
            rows[row, index] = left + (start - whole) * (right - left)
    return rows
