"""How each beat's waveform looks, alone and beside the usual beat and its neighbours."""

import numpy as np

from qrsreview.analysis.families.alignment import BEFORE, LENGTH
from qrsreview.analysis.families.clustering import QRS
from qrsreview.analysis.types.columns import (
    TINY,
    Window,
    distance,
    dot,
    mean,
    slopes,
    transposed,
    window,
)
from qrsreview.analysis.types.series import running_mean, squash
from qrsreview.arrays import Singles
from qrsreview.detection.compiled import kernel

P_WAVE = slice(BEFORE - 28, BEFORE - 6)
QRS_UNLIKE, T_UNLIKE, P_UNLIKE, LAST_UNLIKE = 0, 2, 4, 6
"""The rows that say how far the QRS, the T wave and the slopes of the P wave are from the usual
ones, and the QRS from the last one."""
_Q, _J = QRS.start, QRS.stop
_P_START, _LATE_P_START, _P_STOP = P_WAVE.start, BEFORE - 19, P_WAVE.stop
_T_START, _T_STOP = BEFORE + 10, BEFORE + 42
_PROFILE = BEFORE + np.array([-32, -20, -12, -8, -5, -2, 2, 5, 8, 12, 20, 32, 44])
_OUTLINE = np.r_[0, 4, 8:24:3, 25:46, 47, 50:67:4, 71, 76, LENGTH]
"""The edges of the steps in which a waveform itself is given: finest in the QRS."""
_DISTANCES, _RATIOS, _OTHERS = 14, 28, 5
STEEPNESS, NOISINESS = _DISTANCES + 3, _DISTANCES + 11
"""The rows that compare the QRS's slopes, and the bends before it, with the usual slopes."""
SHAPE_TRAITS = _DISTANCES + _RATIOS + _OTHERS
OUTLINE_TRAITS = 2 * (len(_OUTLINE) - 1)


def describe_shapes(waves: Singles, usual: Singles, shapes: Singles, outlines: Singles) -> None:
    """Fill in a row for each trait, from a row for each beat and for the usual beat near it."""
    ratios = shapes[_DISTANCES : _DISTANCES + _RATIOS]
    _describe(waves, usual, shapes, outlines)
    np.log(ratios, out=ratios)


@kernel
def _describe(rows: Singles, usual_rows: Singles, traits: Singles, outlines: Singles) -> None:
    waves, usual = transposed(rows), transposed(usual_rows)
    own, other = _parts(waves), _parts(usual)
    qrs, _, t_wave, steep, p_slope, _ = own
    usual_qrs, usual_p_wave, usual_t_wave, usual_steep, usual_p_slope, _ = other
    unlike = [distance(own[part], other[part], 0) for part in range(len(own))]
    like_last = [distance(part, part, 1) for part in (qrs, p_slope, t_wave)]
    like_second = distance(qrs, qrs, 2)
    for row in range(len(unlike)):
        _root(unlike[row], 0, traits[row])
    for row in range(len(like_last)):
        _root(like_last[row], 0, traits[6 + row])
        _root(like_last[row], 1, traits[9 + row])
    _root(like_second, 0, traits[12])
    _root(like_second, 2, traits[13])

    steps = slopes(waves, 1)
    early_bends, bends = slopes(steps[: BEFORE - 10], 1), slopes(steps[_Q:_J], 1)
    spread, usual_spread = _spread(steps[_Q:_J]), _spread(slopes(usual[_Q : _J + 1], 1))
    ones, t_change = np.ones(len(rows), np.float32), np.empty(len(rows), np.float32)
    centred, misfit = _correlation(qrs, usual[_Q:_J]), np.full(len(rows), 2, np.float32)
    for lag in range(-3, 4):
        fit = _correlation(qrs, usual[_Q + lag : _J + lag]) if lag else centred
        for beat in range(len(rows)):
            misfit[beat] = min(misfit[beat], np.float32(1) - fit[beat])
    for beat in range(len(rows)):
        t_change[beat] = unlike[2][beat] * (t_wave.energy[beat] + usual_t_wave.energy[beat])
    ratios = [(own[part].energy, other[part].energy) for part in range(5)]
    ratios.append((qrs.energy, steep.energy))
    ratios.append((usual_qrs.energy, usual_steep.energy))
    ratios.append((t_wave.energy, qrs.energy))
    ratios.append((usual_p_wave.energy, usual_qrs.energy))
    ratios.append((usual_p_slope.energy, usual_qrs.energy))
    ratios.append((t_change, usual_qrs.energy))
    ratios.append((dot(early_bends, early_bends, 0), usual_steep.energy))
    ratios.append((dot(bends, bends, 0), steep.energy))
    ratios.append((spread, ones))
    ratios.append((spread, usual_spread))
    for step in range(len(_PROFILE) - 1):
        piece = steps[_PROFILE[step] : _PROFILE[step + 1]]
        ratios.append((dot(piece, piece, 0), steep.energy))
    ratios.append((misfit, ones))
    for row, (above, below) in enumerate(ratios):
        _ratio(above, below, 1e-4, 1e3, traits[_DISTANCES + row])

    others = traits[_DISTANCES + _RATIOS :]
    _ratio(dot(p_slope.values, usual_p_slope.values, 0), usual_p_slope.energy, -2.0, 3.0, others[0])
    _ratio(centred, ones, -1.0, 1.0, others[1])
    for row, apart in enumerate((unlike[4], unlike[5], like_last[1])):
        _ratio(running_mean(apart, 10), ones, 0.0, 2.0, others[2 + row])
    _outline(waves, usual, usual_qrs, outlines)


@kernel
def _parts(waves: Singles) -> tuple[Window, ...]:
    """Give the QRS, P and T, the slopes of the QRS and P, and the end of the P wave."""
    return (
        window(waves[_Q:_J], level=False),
        window(waves[_P_START:_P_STOP], level=True),
        window(waves[_T_START:_T_STOP], level=False),
        window(slopes(waves[_Q : _J + 1], 1), level=False),
        # Over two ticks, which muscle noise disturbs less.
        window(slopes(waves[_P_START:_P_STOP], 2), level=False),
        window(waves[_LATE_P_START:_P_STOP], level=True),
    )


@kernel
def _root(values: Singles, ahead: int, out: Singles) -> None:
    """Give each beat the root of the value of the beat so far `ahead`, or else of the last."""
    later = values[min(ahead, len(values) - 1) :]
    for beat in range(len(later)):
        out[beat] = np.sqrt(later[beat])
    out[len(later) :] = out[len(later) - 1]


@kernel
def _ratio(above: Singles, below: Singles, least: float, most: float, out: Singles) -> None:
    for beat in range(len(out)):
        out[beat] = min(max(above[beat] / below[beat], np.float32(least)), np.float32(most))


@kernel
def _correlation(qrs: Window, other: Singles) -> Singles:
    fits, energy, means = dot(qrs.values, other, 0), dot(other, other, 0), mean(other)
    for beat in range(len(fits)):
        centred = abs(energy[beat] - np.float32(len(other)) * means[beat] * means[beat]) + TINY
        fits[beat] /= np.sqrt(qrs.energy[beat] * centred)
    return fits


@kernel
def _spread(steps: Singles) -> Singles:
    """Give the variance in time of the steep part of each QRS."""
    energy, moment = dot(steps, steps, 0), np.full(steps.shape[1], TINY, np.float32)
    for tick in range(len(steps)):
        weight = np.float32((_Q + tick + 0.5 - BEFORE) ** 2)
        for beat in range(len(moment)):
            moment[beat] += weight * steps[tick, beat] * steps[tick, beat]
    _ratio(moment, energy, 0.0, 1e3, moment)
    return moment


@kernel
def _outline(waves: Singles, usual: Singles, usual_qrs: Window, out: Singles) -> None:
    """Give the usual waveform, as if it were upright and 1 high, and each beat's change from it."""
    count, lean = waves.shape[1], 0.0
    for tick in range(len(usual_qrs.values)):
        for beat in range(0, count, 1 + count // 64):
            lean += usual_qrs.values[tick, beat] ** 3
    gains = np.empty(count, np.float32)
    for beat in range(count):
        gains[beat] = (-1 if lean < 0 else 1) / np.sqrt(usual_qrs.energy[beat] / (_J - _Q) + 1e-6)
    base, usual_base = mean(waves[_Q - 4 : _Q + 2]), mean(usual[_Q - 4 : _Q + 2])
    steps, limit = len(_OUTLINE) - 1, np.float32(5)
    for step in range(steps):
        first, last = _OUTLINE[step], _OUTLINE[step + 1]
        own, other = mean(waves[first:last]), mean(usual[first:last])
        for beat in range(count):
            height = (other[beat] - usual_base[beat]) * gains[beat]
            change = (own[beat] - base[beat]) * gains[beat] - height
            out[step, beat] = min(max(squash(change, 0.1), -limit), limit)
            out[steps + step, beat] = min(max(squash(height, 0.3), -limit), limit)
