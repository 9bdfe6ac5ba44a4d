"""Arithmetic along a series of beats. Every series is mirrored at its ends."""

import numpy as np

from qrsreview.arrays import Singles
from qrsreview.detection.compiled import kernel


@kernel
def mirrored(values: Singles, reach: int) -> Singles:
    """Lengthen the series by `reach` at each end."""
    count = len(values)
    padded = np.empty(count + 2 * reach, np.float32)
    for place in range(len(padded)):
        folded = place - reach
        if not 0 <= folded < count:
            folded %= 2 * count
            folded = min(folded, 2 * count - 1 - folded)
        padded[place] = values[folded]
    return padded


@kernel
def running_quantile(values: Singles, reach: int, share: float) -> Singles:
    """Give a quantile of the values within `reach` of each."""
    padded, width = mirrored(values, reach), 2 * reach + 1
    quantiles, rank = np.empty_like(values), round(2 * reach * share)
    # The window is kept in order. Neither loop branches, so both run in vector lanes.
    ranked, others = np.full(width + 1, np.inf, np.float32), np.full(width + 1, -np.inf, np.float32)
    for place in range(len(padded)):
        leaving = padded[place - width] if place >= width else np.float32(np.inf)
        for index in range(width):
            own, following = ranked[index], ranked[index + 1]
            others[index + 1] = own if own < leaving else following
        entering = padded[place]
        for index in range(width):
            ranked[index] = max(others[index], min(others[index + 1], entering))
        quantiles[max(place - 2 * reach, 0)] = ranked[rank]
    return quantiles


@kernel
def running_mean(values: Singles, reach: int) -> Singles:
    padded, means, total = mirrored(values, reach), np.empty_like(values), 0.0
    for place in range(2 * reach):
        total += padded[place]
    for place in range(len(values)):
        total += padded[place + 2 * reach]
        means[place] = total * (1 / (2 * reach + 1))
        total -= padded[place]
    return means


@kernel
def squash(value: float, knee: float) -> np.float32:
    """Keep small values apart, and let large ones grow only as their root."""
    single = np.float32(value)
    return np.float32(single / np.sqrt(abs(single) + np.float32(knee)))
