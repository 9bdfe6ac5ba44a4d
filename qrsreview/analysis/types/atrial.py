"""What the atria did before each beat, seen once the last beat's T wave is taken away.

An early P wave lies on that T wave. It is what tells an aberrant beat from a ventricular one.
"""

import numpy as np

from qrsreview.analysis.families.alignment import BEFORE, LENGTH
from qrsreview.analysis.families.clustering import QRS
from qrsreview.analysis.types.columns import dot, slopes, transposed, window
from qrsreview.analysis.types.series import squash
from qrsreview.analysis.types.timing import EARLY, INTERVALS
from qrsreview.arrays import Samples, Singles
from qrsreview.detection.compiled import kernel, summing_kernel
from qrsreview.detection.refined.conditioning import BASELINE_TICKS, RATE

ATRIAL_TRAITS = 19
_ENERGIES, _FITS, _HEIGHTS = 0, 6, 12
"""The first row of each kind of trait."""
_SHARED = (_ENERGIES, _FITS + 1, _FITS + 3)
_FIRST, _TICKS = 2, 27
_PARTS = (0, 8, 14, 20, _TICKS - 2)
_QRS_START, _QRS_STOP = QRS.start, QRS.stop
_LAST_QRS_END, _P_ONSET = BEFORE + 12, 20
_MOST_LAG, _SAME_LAG, _HALF_P_WAVE = 10, 2, 4


def describe_atria(
    waves: Singles, usual: Singles, timing: Singles, member_of: Samples, out: Singles
) -> None:
    """Fill in a row for each trait, from a row for each beat and for the usual beat near it."""
    own_gaps, _, usual_gaps = RATE * np.exp(timing[INTERVALS])
    own = _less_t_wave(waves, usual, own_gaps, usual_gaps)
    other = _less_t_wave(usual, usual, usual_gaps, usual_gaps)
    floor = _faintest(usual)
    _compare_slopes(own, other, floor, out)
    np.log(out[:_FITS], out=out[:_FITS])
    _compare_heights(own, other, floor, 2 * member_of + (timing[0] < EARLY), out)


@kernel
def _less_t_wave(waves: Singles, usual: Singles, gaps: Singles, usual_gaps: Singles) -> Singles:
    """Give a column for each beat. It is level where the last QRS complex lies."""
    rest = np.empty((_TICKS, len(waves)), np.float32)
    for beat in range(len(waves)):
        wave, last = waves[beat], usual[beat]
        gap, late = int(gaps[beat]), gaps[beat] % np.float32(1)
        # From here on, the usual waveform holds the next beat's P wave.
        end = min(max(BEFORE + int(usual_gaps[beat]) - _P_ONSET, _LAST_QRS_END), LENGTH - 2)
        # The baseline was a moving mean, in which a tall T wave casts a false P wave before it.
        cast = np.float32(0)
        for tick in range(_TICKS):
            own = max(_FIRST + tick, _LAST_QRS_END - gap)
            other = min(own + gap, end)
            share = late if other < end else np.float32(0)
            t_wave = last[other] + share * (last[other + 1] - last[other])
            ahead = wave[_FIRST + BASELINE_TICKS // 2 + tick]
            cast += ahead * np.float32((own == _FIRST + tick) / BASELINE_TICKS)
            rest[tick, beat] = wave[own] - t_wave + cast
    return rest


@summing_kernel
def _faintest(usual: Singles) -> Singles:
    """Give the energy under which a P wave is as good as absent, from that of the usual QRS."""
    floor = np.empty(len(usual), np.float32)
    for beat in range(len(usual)):
        total = squares = np.float32(0)
        for tick in range(_QRS_START, _QRS_STOP):
            total += usual[beat, tick]
            squares += usual[beat, tick] * usual[beat, tick]
        floor[beat] = 4e-6 * abs(squares - total * total / (_QRS_STOP - _QRS_START)) + 1e-9
    return floor


@kernel
def _compare_slopes(own: Singles, other: Singles, floor: Singles, out: Singles) -> None:
    """Say how much goes on beside the usual P wave, and where it is most like that wave."""
    count, steps, usual = len(floor), slopes(own, 2), window(slopes(other, 2), level=False)
    steep, scale = window(steps, level=False), np.empty(count, np.float32)
    for part in range(len(_PARTS) - 1):
        piece = steps[_PARTS[part] : _PARTS[part + 1]]
        energy, row = dot(piece, piece, 0), out[_ENERGIES + 2 + part]
        for beat in range(count):
            row[beat] = energy[beat] / (usual.energy[beat] + floor[beat]) + np.float32(0.01)
    for beat in range(count):
        energy_seen = steep.energy[beat] + floor[beat]
        out[_ENERGIES, beat] = energy_seen / (usual.energy[beat] + floor[beat])
        out[_ENERGIES + 1, beat] = energy_seen / floor[beat]
        scale[beat] = np.sqrt(usual.energy[beat] + floor[beat])
    # Else the onset of a wide complex would outweigh the P wave before it.
    for tick in range(len(steps)):
        for beat in range(count):
            limit = np.float32(0.7) * scale[beat]
            steps[tick, beat] = min(max(steps[tick, beat], -limit), limit)
    steep = window(steps, level=False)
    for beat in range(count):
        scale[beat] = np.float32(1) / (scale[beat] * np.sqrt(steep.energy[beat] + floor[beat]))
    _fit_at_lags(steep.values, usual.values, scale, out[_FITS:_HEIGHTS])


@kernel
def _fit_at_lags(own: Singles, usual: Singles, scale: Singles, out: Singles) -> None:
    """Give the best correlation early, on time and late; then the best, its lag, and the worst."""
    best, best_lag, worst = out[3], out[4], out[5]
    out[:], worst[:] = -1, 1
    for lag in range(-_MOST_LAG, _MOST_LAG + 1):
        length = len(own) - abs(lag)
        fits = dot(own[max(lag, 0) :][:length], usual[max(-lag, 0) :][:length], 0)
        row = out[(lag >= -_SAME_LAG) + (lag > _SAME_LAG)]
        for beat in range(len(fits)):
            fit = fits[beat] * scale[beat]
            best_lag[beat] = np.float32(lag) if fit > best[beat] else best_lag[beat]
            row[beat], best[beat] = max(row[beat], fit), max(best[beat], fit)
            worst[beat] = min(worst[beat], fit)
    for beat in range(len(best)):
        best_lag[beat] = squash(best_lag[beat] * max(best[beat], np.float32(0)), 1.0)


@kernel
def _compare_heights(
    own: Singles, other: Singles, floor: Singles, groups: Samples, out: Singles
) -> None:
    """Give the highest and lowest bump, in usual P waves, and the same for the group's mean.

    A group is the beats of one shape that are early, or not. Its mean is nearly free of noise.
    """
    bumps, usual_bumps, count = _bumps(own), _bumps(other), len(floor)
    gains, weights = np.zeros(count, np.float32), np.zeros(groups.max() + 1, np.float32)
    for tick in range(len(bumps)):
        for beat in range(count):
            bump = usual_bumps[tick, beat]
            gains[beat] = bump if abs(bump) > abs(gains[beat]) else gains[beat]
    for beat in range(count):
        gains[beat] = np.sign(gains[beat]) / (abs(gains[beat]) + 2 * np.sqrt(floor[beat]))
        weights[groups[beat]] += 1
    for tick in range(len(bumps)):
        for beat in range(count):
            bumps[tick, beat] = min(max(bumps[tick, beat] * gains[beat], -20), 20)
    _extremes(bumps, out[_HEIGHTS], out[_HEIGHTS + 1])
    shared = np.zeros((2 + len(_SHARED), len(weights)), np.float32)
    _extremes(_group_means(bumps, groups, weights), shared[0], shared[1])
    for place, row in enumerate(_SHARED):
        for beat, group in enumerate(groups):
            shared[2 + place, group] += out[row, beat] / weights[group]
    for row in range(len(shared)):
        for beat, group in enumerate(groups):
            out[_HEIGHTS + 2 + row, beat] = shared[row, group]


@kernel
def _bumps(waves: Singles) -> Singles:
    return slopes(slopes(waves, _HALF_P_WAVE), _HALF_P_WAVE)


@kernel
def _group_means(values: Singles, groups: Samples, counts: Singles) -> Singles:
    means = np.zeros((len(counts), len(values)), np.float32)
    for beat, group in enumerate(groups):
        share = np.float32(1) / counts[group]
        for row in range(len(values)):
            means[group, row] += values[row, beat] * share
    return transposed(means)


@kernel
def _extremes(values: Singles, highest: Singles, lowest: Singles) -> None:
    highest[:] = lowest[:] = 0
    for tick in range(len(values)):
        for column in range(len(highest)):
            highest[column] = max(highest[column], values[tick, column])
            lowest[column] = min(lowest[column], values[tick, column])
    for column in range(len(highest)):
        highest[column], lowest[column] = squash(highest[column], 0.5), squash(lowest[column], 0.5)
