"""Running a stack of convolutions over rows of frames.

A layer computes out[t] = bias + [x[t - d], x[t], x[t + d]] @ taps, for a dilation d, with zeros
beyond the ends. A dense layer has d = 0, and only the middle tap.
`tests/benchmarks/convolution.py` measures this against a matrix product and ONNX Runtime.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrsreview.arrays import NamedArrays, Samples, Singles
from qrsreview.detection.compiled import kernel
from qrsreview.detection.refined.layers import Layer
from qrsreview.detection.vectors import (
    WIDE,
    greater,
    load_wide,
    repeated_wide,
    spread_wide,
    store_row,
)

_CHANNEL_GROUP = 32
_ROWS = 6
_CACHE_LINE = 64
_AT_ONCE = 1024
"""So many frames stay in the processor's cache from layer to layer."""


class Stack(NamedTuple):
    values: Singles
    """Each layer's bias and then its taps."""
    layout: Samples
    """A row for each layer: its place in `values`, inputs, channels, dilation and activation."""
    outputs: int
    """The last layer's channels, less those that only fill up a group."""

    @classmethod
    def of(cls, layers: Sequence[Layer], weights: NamedArrays) -> "Stack":
        parts: list[Singles] = []
        layout = []
        for layer in layers:
            rows = np.vstack([weights[f"{layer.name}_bias"], weights[f"{layer.name}_taps"]])
            rows = np.pad(rows, [(0, 0), (0, -layer.channels % _CHANNEL_GROUP)])
            shape = layer.inputs, rows.shape[1], layer.dilation
            layout.append([sum(map(len, parts)), *shape, layer.rectified, layer.residual])
            parts.append(rows.ravel())
        values = _aligned(sum(map(len, parts)))
        return cls(np.concatenate(parts, out=values), np.array(layout), layers[-1].channels)

    def run(self, frames: Singles, reach: int = 0) -> Singles:
        """Give a row for each frame. `reach` frames on each side of it bear on that row."""
        return _run(self.values, self.layout, frames, reach, self.outputs)


@kernel
def _aligned(length: int) -> Singles:
    """A load that straddles two cache lines takes twice as long."""
    room = np.empty(length + _CACHE_LINE // 4, np.float32)
    skipped = -np.int64(room.ctypes.data) % _CACHE_LINE // 4
    return room[skipped : skipped + length]


@kernel
def _run(values: Singles, layout: Samples, frames: Singles, reach: int, outputs: int) -> Singles:
    result = np.empty((len(frames), outputs), np.float32)
    flat, width = frames.ravel(), frames.shape[1]
    widest, size, margin = width, width, 0
    for _, inputs, channels, dilation, _, _ in layout:
        size = size * channels // inputs
        widest = max(widest, size)
        margin = max(margin, (dilation + _ROWS) * max(inputs, channels))
    margin += -margin % WIDE
    room = 2 * margin + widest * (min(len(frames), _AT_ONCE) + 2 * reach)
    source, target = _aligned(room), _aligned(room)
    source[:margin] = target[:margin] = 0
    for first in range(0, len(frames), _AT_ONCE):
        begin, end = max(first - reach, 0), min(first + _AT_ONCE + reach, len(frames))
        size = (end - begin) * width
        piece, inside = flat[begin * width :], source[margin:]
        for index in range(size):
            inside[index] = piece[index]
        for at, inputs, channels, dilation, rectified, residual in layout:
            source[margin + size : 2 * margin + size] = 0
            rows = size // inputs
            shape = at, inputs, channels, dilation, rectified, residual
            _apply(values, shape, source, target, margin, rows)
            source, target, size = target, source, rows * channels
        step = size // (end - begin)
        for row in range(first, min(first + _AT_ONCE, len(frames))):
            answer = source[margin + (row - begin) * step :]
            for column in range(outputs):
                result[row, column] = answer[column]
    return result


@kernel
def _apply(
    values: Singles, shape: tuple[int, ...], source: Singles, out: Singles, margin: int, rows: int
) -> None:
    """Spelt out so that the sums of six rows stay in twelve registers."""
    bias, inputs, channels, dilation, rectified, residual = shape
    floor = repeated_wide(np.float32(0 if rectified else -np.inf))
    for row in range(0, rows, _ROWS):
        for channel in range(0, channels, 2 * WIDE):
            at = bias + channel
            a0 = b0 = c0 = d0 = e0 = f0 = load_wide(values, at)
            a1 = b1 = c1 = d1 = e1 = f1 = load_wide(values, at + WIDE)
            for lag in range(-dilation, dilation + 1, max(dilation, 1)):
                first = margin + (row + lag) * inputs
                for place in range(first, first + inputs):
                    at += channels
                    low, high = load_wide(values, at), load_wide(values, at + WIDE)
                    x = spread_wide(source, place)
                    a0, a1 = a0 + x * low, a1 + x * high
                    x = spread_wide(source, place + inputs)
                    b0, b1 = b0 + x * low, b1 + x * high
                    x = spread_wide(source, place + 2 * inputs)
                    c0, c1 = c0 + x * low, c1 + x * high
                    x = spread_wide(source, place + 3 * inputs)
                    d0, d1 = d0 + x * low, d1 + x * high
                    x = spread_wide(source, place + 4 * inputs)
                    e0, e1 = e0 + x * low, e1 + x * high
                    x = spread_wide(source, place + 5 * inputs)
                    f0, f1 = f0 + x * low, f1 + x * high
            at = margin + row * channels + channel
            for low, high in ((a0, a1), (b0, b1), (c0, c1), (d0, d1), (e0, e1), (f0, f1)):
                first_half, second_half = greater(low, floor), greater(high, floor)
                if residual:
                    first_half = first_half + load_wide(source, at)
                    second_half = second_half + load_wide(source, at + WIDE)
                store_row(out, at, first_half)
                store_row(out, at + WIDE, second_half)
                at += channels
