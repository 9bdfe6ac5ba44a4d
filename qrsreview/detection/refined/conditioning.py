"""Bringing any lead to the one rate and level that the models know."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qrsreview.arrays import Floats, Mask, Singles
from qrsreview.detection.compiled import kernel, summing_kernel
from qrsreview.detection.gaps import find_live
from qrsreview.detection.lead import Lead, read_samples

RATE = 100
"""Ticks a second. A tick is a sample at the models' rate, counted from the start of the lead."""

_CUTOFF_HZ = 36
_FILTER_REACH_SECONDS = 0.06
_PHASES = 32
_MOST_SAMPLES = 1 << 20
_OVERLAP_TICKS = 3 * RATE
BASELINE_TICKS = 71
_QRS_TICKS = 15
_SUMMED_TICKS = 10 * RATE
_MAGNITUDE = 2**63 - 1
_TALLEST = np.float32(12)
_LEVEL_REACH_SECONDS = 8
_LOW = 0.4


def count_ticks(lead: Lead) -> int:
    return math.floor((lead.n_samples - 1) * RATE / lead.fs) + 1 if lead.n_samples else 0


def read_ticks(lead: Lead, first: int, last: int) -> tuple[Floats, Mask]:
    """Give the signal from tick `first` up to `last`, less its baseline, and where it is live.

    Missing and flat stretches are bridged by a line, so that their edges do not look like beats.
    """
    most = max(int(_MOST_SAMPLES * RATE / lead.fs), _OVERLAP_TICKS)
    if last - first <= most:
        return _read_piece(lead, first, last)
    signal, live = np.empty(last - first), np.empty(last - first, bool)
    for start in range(first, last, most):
        begin, end = max(start - _OVERLAP_TICKS, first), min(start + most + _OVERLAP_TICKS, last)
        for whole, piece in zip((signal, live), _read_piece(lead, begin, end), strict=True):
            whole[start - first :][:most] = piece[start - begin :][:most]
    return signal, live


def _read_piece(lead: Lead, first: int, last: int) -> tuple[Floats, Mask]:
    step = lead.fs / RATE
    table = _low_pass_table(lead.fs)
    start = max(math.floor(first * step) - table.shape[1], 0)
    stop = min(math.ceil(last * step) + table.shape[1], lead.n_samples)
    samples, spans = find_live(read_samples(lead, start, stop), lead.fs)
    if not spans:
        return np.zeros(last - first), np.zeros(last - first, dtype=bool)
    origin, count = first * step - start, last - first
    if spans == [(0, len(samples))]:
        live = np.ones(count, dtype=bool)
    else:
        present = np.zeros(len(samples), dtype=bool)
        for begin, end in spans:
            present[begin:end] = True
        samples = np.interp(np.arange(len(samples)), np.flatnonzero(present), samples[present])
        nearest = (origin + np.arange(count) * step + 0.5 / _PHASES).astype(np.int64)
        live = present.take(nearest, mode="clip")
    return _less_mean(_resample(samples, table, origin, step, count), BASELINE_TICKS), live


class Levelled(NamedTuple):
    signal: Singles
    peaks: Floats
    """For each second, the height of its sharpest wave in the lead's unit; 0 where none is live."""


def level(signal: Floats, live: Mask, usual: float | None = None) -> Levelled:
    """Scale the signal so that the QRS complexes around each moment are about 1 high and upright.

    The running median follows a sudden change of gain, yet ignores a short pause or artefact.
    What is far lower than `usual`, by default the signal's own height, stays a little low: else
    the P waves of a long ventricular standstill would grow into beats.
    """
    peaks = _tallest(_less_mean(signal, _QRS_TICKS), live)
    seconds, known = np.arange(0, len(signal), RATE), peaks > 0
    if not known.any():
        return Levelled(np.zeros(len(signal), np.float32), peaks)
    heights = peaks[known]
    heights[1:] = np.maximum(heights[1:], heights[:-1])  # one second may hold no beat
    reach = _LEVEL_REACH_SECONDS
    around = sliding_window_view(np.pad(heights, reach, mode="symmetric"), 2 * reach + 1)
    scales = np.sort(around)[:, reach]
    usual = usual or np.sort(scales)[len(scales) * 6 // 7]
    scales = np.interp(seconds, seconds[known], np.clip(_LOW * usual, scales, scales / _LOW))
    return Levelled(_compress(signal, np.append(scales, scales[-1])), peaks)


@kernel
def _less_mean(signal: Floats, width: int) -> Floats:
    """Subtract a centred moving mean, for which the signal is mirrored at its ends.

    The sum starts afresh every few seconds, so that a huge artefact costs no precision later.
    """
    length, half = len(signal), width // 2
    rest, mirrored = np.empty(length), np.empty(_SUMMED_TICKS + width)
    for first in range(0, length, _SUMMED_TICKS):
        target, early = rest[first : first + _SUMMED_TICKS], mirrored
        if half <= first <= length - len(target) - half:
            early = signal[first - half :]
        else:
            for tick in range(len(target) + width - 1):
                folded = (first - half + tick) % (2 * length)
                mirrored[tick] = signal[min(folded, 2 * length - 1 - folded)]
        centre, late = early[half:], early[width - 1 :]
        total = 0.0
        for tick in range(width - 1):
            total += early[tick]
        for tick in range(len(target)):
            target[tick] = centre[tick] - (total + late[tick]) * (1 / width)
            total += late[tick] - early[tick]
    return rest


@kernel
def _tallest(signal: Floats, live: Mask) -> Floats:
    """Give the greatest magnitude in each second, among its live ticks."""
    # Magnitudes order as their bits do, and only integers' maxima run in vector lanes.
    bits, peaks = signal.view(np.int64), np.empty(-(-len(signal) // RATE), np.int64)
    for second in range(len(peaks)):
        values, present = bits[second * RATE :][:RATE], live[second * RATE :]
        peak = 0
        for tick in range(len(values)):
            peak = max(peak, values[tick] & _MAGNITUDE if present[tick] else 0)
        peaks[second] = peak
    return peaks.view(np.float64)


@summing_kernel
def _compress(signal: Floats, scales: Floats) -> Singles:
    """Divide by a scale that is given for each second, soften what towers above 1, and turn."""
    levelled, lean = np.empty(len(signal), np.float32), 0.0
    for second in range(len(scales) - 1):
        source, target = signal[second * RATE :][:RATE], levelled[second * RATE :]
        gain = 1 / scales[second]
        growth = np.float32((scales[second + 1] * gain - 1) / RATE)
        for tick in range(len(source)):
            value = np.float32(source[tick] * gain) / (np.float32(1) + growth * np.float32(tick))
            target[tick] = min(max(value, -_TALLEST), _TALLEST)
    for tick in range(len(levelled)):
        value = levelled[tick] / np.sqrt(np.float32(1) + np.float32(0.5) * abs(levelled[tick]))
        levelled[tick], lean = value, lean + value * abs(value)
    if lean < 0:
        for tick in range(len(levelled)):
            levelled[tick] = -levelled[tick]
    return levelled


@lru_cache(maxsize=8)
def _low_pass_table(fs: float) -> Floats:
    """Tabulate a windowed sinc for each fraction of a sample at which a tick may fall."""
    reach = max(math.ceil(_FILTER_REACH_SECONDS * fs), 2)
    offsets = np.arange(-reach, reach) - np.arange(_PHASES)[:, np.newaxis] / _PHASES
    window = np.cos(np.pi / 2 * np.clip(offsets / reach, -1, 1)) ** 2
    table: Floats = np.sinc(min(2 * _CUTOFF_HZ / fs, 1) * offsets) * window
    table /= table.sum(axis=1, keepdims=True)
    return table


@summing_kernel
def _resample(samples: Floats, table: Floats, origin: float, step: float, count: int) -> Floats:
    """Filter around each tick. Beyond their ends, the samples hold their last value."""
    signal = np.empty(count)
    # Unsigned indices are not checked for wrapping round.
    taps, width, phases = table.ravel(), np.uint64(table.shape[1]), np.uint64(_PHASES)
    half, last = table.shape[1] // 2, len(samples) - 1
    for tick in range(count):
        place = np.uint64(int((origin + tick * step) * _PHASES + 0.5))
        first, row = min(np.int64(place // phases), last) - half, place % phases * width
        total = 0.0
        if 0 <= first <= last - 2 * half:
            for index in range(width):
                total += taps[row + index] * samples[np.uint64(first) + index]
        else:
            for near in range(2 * half):
                total += taps[np.int64(row) + near] * samples[min(max(first + near, 0), last)]
        signal[tick] = total
    return signal
