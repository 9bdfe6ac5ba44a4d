import numpy as np
import pytest

from qrsreview.detection.refined.convolution import Stack
from qrsreview.detection.refined.layers import Layer

LAYERS = [
    Layer("first", 4, 32),
    Layer("joined", 64, 32),
    Layer("wide", 32, 32, 7),
    Layer("dense", 32, 96, 0),
    Layer("answer", 96, 5, 2),
]


def plainly(weights, frames):
    for layer in LAYERS:
        frames, lag = frames.reshape(-1, layer.inputs), layer.dilation
        padded = np.pad(frames, [(lag, lag), (0, 0)])
        around = np.hstack([padded[: -2 * lag], frames, padded[2 * lag :]]) if lag else frames
        out = around @ weights[f"{layer.name}_taps"] + weights[f"{layer.name}_bias"]
        out = np.maximum(out, 0) if layer.rectified else out
        frames = out + frames if layer.residual else out
    return frames


@pytest.mark.parametrize("count", [1, 5, 1024, 1025, 2500])
def test_a_stack_gives_the_matrix_products_at_any_length(count):
    rng, weights = np.random.default_rng(0), {}
    for name, inputs, channels, lag in LAYERS:
        weights[f"{name}_taps"] = rng.normal(0, 0.1, (inputs * (3 if lag else 1), channels))
        weights[f"{name}_bias"] = rng.normal(size=channels)
    frames = rng.normal(size=(count, 8)).astype(np.float32)
    found = Stack.of(LAYERS, weights).run(frames, reach=11)
    assert found == pytest.approx(plainly(weights, frames), abs=1e-4)
