"""What the second stage knows of a candidate: how it fits the beats around it."""

import numpy as np
from scipy.special import expit

from qrsreview.arrays import Floats, Mask, Samples, Singles
from qrsreview.detection.compiled import summing_kernel
from qrsreview.detection.refined.candidates import Candidates
from qrsreview.detection.refined.conditioning import RATE
from qrsreview.detection.refined.layers import FRAME
from qrsreview.detection.refined.waveforms import TINY, cut, dot, size, unit

NEIGHBOURS = 12
"""Likely beats consulted on each side of a candidate."""
_REACH = 10
_SHIFTS = np.array([0, -0.7, 0.7, -1.6, 1.6])
_FAR = 3 * RATE


def gather_evidence(
    signal: Singles, states: Singles, candidates: Candidates, asked: Samples
) -> Floats:
    """Give a row of features for each candidate whose index is in `asked`."""
    ticks, logits, spreads = candidates
    likely = np.flatnonzero(logits > 0)
    near, exists = _neighbours(likely, asked)
    slope = np.diff(signal, prepend=signal[0])
    trust = expit(logits[near] - 2) * exists + TINY
    used = np.bincount(near.ravel()) > 0
    consulted = ticks[np.flatnonzero(used)], (np.cumsum(used) - 1)[near]
    return np.column_stack(
        [
            logits[asked],
            spreads[asked],
            states[(ticks[asked] // FRAME).astype(np.int64)],
            *_company(candidates, asked, np.where(exists, logits[near], 0)),
            *_rhythm(ticks[asked], ticks[near], exists),
            *_likeness(signal, ticks[asked], consulted, trust),
            *_likeness(slope, ticks[asked], consulted, trust),
            *_echoes(signal, ticks[asked], ticks[near]),
        ]
    )


def _neighbours(likely: Samples, asked: Samples) -> tuple[Samples, Mask]:
    """List the likely beats before and after each candidate, leaving the candidate out."""
    steps = np.arange(NEIGHBOURS)
    before = np.searchsorted(likely, asked, "left")[:, np.newaxis] - NEIGHBOURS + steps
    after = np.searchsorted(likely, asked, "right")[:, np.newaxis] + steps
    places = np.hstack([before, after])
    exists = (places >= 0) & (places < len(likely))
    return (likely.take(places, mode="clip") if len(likely) else np.zeros_like(places)), exists


def _middle(values: Floats) -> Floats:
    return np.sort(values)[:, values.shape[1] // 2]


def _company(candidates: Candidates, asked: Samples, near_logits: Floats) -> list[Floats]:
    """Tell how sure the network is of the adjacent candidates, and of the stretch as a whole."""
    ticks = np.concatenate([[-np.inf], candidates.ticks, [np.inf]])
    logits = np.concatenate([[0], candidates.logits, [0]])
    own = asked + 1
    wavering = np.concatenate([[0], np.cumsum(expit(logits) * expit(-logits))])
    return [
        np.minimum(ticks[own] - ticks[own - 1], _FAR),
        np.minimum(ticks[own + 1] - ticks[own], _FAR),
        logits[own - 1] - logits[own],
        logits[own + 1] - logits[own],
        near_logits[:, NEIGHBOURS - 1],
        near_logits[:, NEIGHBOURS],
        _middle(near_logits),
        wavering[np.searchsorted(ticks, ticks[own] + _FAR)]
        - wavering[np.searchsorted(ticks, ticks[own] - _FAR)],
    ]


def _rhythm(own: Floats, near: Floats, exists: Mask) -> list[Floats]:
    """Compare the intervals that the candidate would make, or leave, with the usual one."""
    before = np.where(exists[:, NEIGHBOURS - 1], own - near[:, NEIGHBOURS - 1], _FAR)
    after = np.where(exists[:, NEIGHBOURS], near[:, NEIGHBOURS] - own, _FAR)
    gaps = np.delete(np.diff(near), NEIGHBOURS - 1, axis=1)
    # Intervals beyond the ends are zero: sort them last, and take the median of the others.
    known = np.maximum((gaps > 0).sum(axis=1), 1)
    rows = np.arange(len(own))
    gaps = np.where(gaps > 0, gaps, 10 * _FAR)
    usual = np.sort(gaps)[rows, known // 2]

    def misfit(interval: Floats) -> Floats:
        """How far an interval is from the second most similar one nearby."""
        return np.sort(np.abs(np.log(gaps / (interval[:, np.newaxis] + 1))))[:, 1]

    unsteadiness = np.sort(np.abs(np.log(gaps / usual[:, np.newaxis])))
    with_it, without_it = np.maximum(misfit(before), misfit(after)), misfit(before + after)
    return [
        before,
        after,
        usual,
        before / usual,
        after / usual,
        (before + after) / usual,
        np.minimum(before, after) / usual,
        unsteadiness[rows, known // 2],
        unsteadiness[rows, known * 4 // 5],
        with_it,
        without_it,
        with_it - without_it,
    ]


def _likeness(
    signal: Singles, own: Floats, near: tuple[Floats, Samples], trust: Floats
) -> list[Floats]:
    """Compare the candidate's waveform with its neighbours', singly and averaged."""
    # Candidates share most of their neighbours, so each is cut once and then looked up.
    ticks, rows = near
    waves = cut(signal, ticks, _REACH, _REACH)
    shapes, sizes = unit(waves), size(waves)[rows]
    template = unit(_blend(shapes, rows, trust))
    shifted = cut(signal, own[:, np.newaxis] + _SHIFTS, _REACH, _REACH)
    fits = dot(unit(shifted), template[:, np.newaxis])
    wave = shifted[np.arange(len(own)), fits.argmax(axis=1)]
    singly = np.sort(_match(shapes, rows, unit(shifted[:, 0])) * (trust > 0.01))
    usual_fit = _match(shapes, rows, template)
    surroundings = size(cut(signal, own[:, np.newaxis] + [-22, 22], _REACH, _REACH))
    return [
        fits.max(axis=1),
        fits.max(axis=1) - _middle(usual_fit),
        _middle(usual_fit),
        usual_fit[:, NEIGHBOURS - 1],
        usual_fit[:, NEIGHBOURS],
        singly[:, -1],
        singly[:, -3],
        size(wave) / _middle(sizes),
        dot(wave, template) / (np.abs(_middle(sizes * usual_fit)) + TINY),
        surroundings.mean(axis=1) / size(wave),
    ]


@summing_kernel
def _blend(shapes: Floats, rows: Samples, weights: Floats) -> Floats:
    """For each candidate, sum the weighted shapes that its `rows` name."""
    sums = np.zeros((len(rows), shapes.shape[1]))
    for own in range(len(rows)):
        total = sums[own]
        for near in range(rows.shape[1]):
            shape, weight = shapes[rows[own, near]], weights[own, near]
            for tick in range(len(shape)):
                total[tick] += weight * shape[tick]
    return sums


@summing_kernel
def _match(shapes: Floats, rows: Samples, waves: Floats) -> Floats:
    """For each candidate, give the `dot` of its wave with each shape that its `rows` name."""
    dots = np.empty(rows.shape)
    for own in range(len(rows)):
        wave = waves[own]
        for near in range(rows.shape[1]):
            shape, total = shapes[rows[own, near]], 0.0
            for tick in range(len(shape)):
                total += wave[tick] * shape[tick]
            dots[own, near] = total
    return dots


def _echoes(signal: Singles, own: Floats, near: Floats) -> list[Floats]:
    """Tell whether other beats have the same wave at the same distance, as with P and T waves."""
    shape = unit(cut(signal, own, _REACH, _REACH))[:, np.newaxis]
    others = near[:, [NEIGHBOURS + step for step in (-4, -3, -2, 1, 2, 3)]]
    offsets = [(own - near[:, side])[:, np.newaxis] for side in (NEIGHBOURS - 1, NEIGHBOURS)]
    return [
        _middle(dot(shape, unit(cut(signal, others + offset, _REACH, _REACH))))
        for offset in offsets
    ]
