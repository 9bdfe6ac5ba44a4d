"""Waveforms as columns, one a beat, so that every step runs along the beats in vector lanes."""

from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Singles
from qrsreview.detection.compiled import kernel

TINY = np.float32(1e-6)
_BLOCK = 16


class Window(NamedTuple):
    """The same few ticks of every beat, less their mean."""

    values: Singles
    energy: Singles


@kernel
def transposed(rows: Singles) -> Singles:
    columns = np.empty((rows.shape[1], len(rows)), np.float32)
    for first in range(0, len(rows), _BLOCK):
        for column in range(rows.shape[1]):
            for row in range(np.uint64(first), np.uint64(min(first + _BLOCK, len(rows)))):
                columns[column, row] = rows[row, column]
    return columns


@kernel
def slopes(waves: Singles, ticks: int) -> Singles:
    """Give the change over so many ticks."""
    changes = np.empty((len(waves) - ticks, waves.shape[1]), np.float32)
    for tick in range(len(changes)):
        for beat in range(waves.shape[1]):
            changes[tick, beat] = waves[tick + ticks, beat] - waves[tick, beat]
    return changes


@kernel
def mean(waves: Singles) -> Singles:
    means, share = np.zeros(waves.shape[1], np.float32), np.float32(1 / len(waves))
    for tick in range(len(waves)):
        for beat in range(len(means)):
            means[beat] += waves[tick, beat] * share
    return means


@kernel
def dot(first: Singles, second: Singles, lag: int) -> Singles:
    """Multiply each beat in `first` with the one `lag` earlier in `second`, from beat `lag` on."""
    sums = np.full(first.shape[1] - lag, TINY, np.float32)
    for tick in range(len(first)):
        own, other = first[tick, lag:], second[tick]
        for beat in range(len(sums)):
            sums[beat] += own[beat] * other[beat]
    return sums


@kernel
def window(waves: Singles, level: bool) -> Window:
    """Take out each beat's mean and, to `level` it, its tilt."""
    length, count = waves.shape
    values, means, tilts = np.empty_like(waves), mean(waves), np.zeros(count, np.float32)
    middle = (length - 1) / 2
    for tick in range(length if level else 0):
        weight = np.float32((tick - middle) * 12 / (length**3 - length))
        for beat in range(count):
            tilts[beat] += weight * waves[tick, beat]
    energy = np.full(count, TINY, np.float32)
    for tick in range(length):
        offset = np.float32(tick - middle)
        for beat in range(count):
            value = waves[tick, beat] - means[beat] - offset * tilts[beat]
            values[tick, beat] = value
            energy[beat] += value * value
    return Window(values, energy)


@kernel
def distance(first: Window, second: Window, lag: int) -> Singles:
    """Give |a - b|² / (|a|² + |b|²) to the beat `lag` earlier; the first borrow a later one's."""
    apart = np.zeros_like(first.energy)
    if len(apart) > 2 * lag:
        shared, own, later = dot(first.values, second.values, lag), first.energy[lag:], apart[lag:]
        for beat in range(len(shared)):
            share = np.float32(2) * shared[beat] / (own[beat] + second.energy[beat])
            later[beat] = abs(np.float32(1) - share)
        for beat in range(lag):
            apart[beat] = later[beat]
    return apart
