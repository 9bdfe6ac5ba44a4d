"""Our convolution beside a matrix product and ONNX Runtime, on one core.

Run alone as `python -m tests.benchmarks.convolution`, with OPENBLAS_NUM_THREADS=1.
"""

import time

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from qrsreview.detection.refined.convolution import Stack
from qrsreview.detection.refined.layers import Layer

FRAMES, DILATIONS = 1024, (1, 2, 4, 8)


def with_numpy(layers, weights, frames):
    for name, _, _, lag in layers:
        padded = np.pad(frames, [(lag, lag), (0, 0)])
        around = np.hstack([padded[: -2 * lag], frames, padded[2 * lag :]])
        frames = frames + np.maximum(around @ weights[f"{name}_taps"] + weights[f"{name}_bias"], 0)
    return frames


def onnx_session(layers, weights):
    nodes, constants, source = [], [], "frames"
    for name, inputs, channels, lag in layers:
        taps = weights[f"{name}_taps"].reshape(3, 1, inputs, channels).transpose(3, 2, 1, 0)
        constants += [
            numpy_helper.from_array(taps.copy(), f"{name}_taps"),
            numpy_helper.from_array(weights[f"{name}_bias"], f"{name}_bias"),
        ]
        given = [source, f"{name}_taps", f"{name}_bias"]
        nodes += [
            helper.make_node("Conv", given, [f"{name}_sum"], dilations=[1, lag], pads=[0, lag] * 2),
            helper.make_node("Relu", [f"{name}_sum"], [f"{name}_rectified"]),
            helper.make_node("Add", [source, f"{name}_rectified"], [name]),
        ]
        source = name
    kind = TensorProto.FLOAT, (1, layers[0].inputs, 1, FRAMES)
    ends = ([helper.make_tensor_value_info(n, *kind)] for n in ("frames", source))
    graph = helper.make_graph(nodes, "stack", *ends, constants)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(model.SerializeToString(), options)


def compare(channels):
    rng = np.random.default_rng(0)
    layers = [Layer(f"layer{lag}", channels, channels, lag) for lag in DILATIONS]
    weights = {
        f"{layer.name}_{part}": rng.normal(0, 0.05, shape).astype(np.float32)
        for layer in layers
        for part, shape in (("taps", (3 * channels, channels)), ("bias", channels))
    }
    frames = rng.normal(size=(FRAMES, channels)).astype(np.float32)
    stack, session = Stack.of(layers, weights), onnx_session(layers, weights)
    feed = {"frames": frames.T[np.newaxis, :, np.newaxis].copy()}
    works = (
        lambda: stack.run(frames),
        lambda: session.run(None, feed)[0][0, :, 0].T,
        lambda: with_numpy(layers, weights, frames),
    )
    assert all(np.allclose(works[0](), work(), atol=1e-4) for work in works[1:])
    times = np.array([[_cpu_seconds(work) for work in works] for _ in range(8)]).min(axis=0)
    ours, onnx, product = len(layers) * FRAMES * 3 * channels**2 / times / 1e9
    return (
        f"Convolution of {channels} channels, billions of multiply-adds a second",
        f"{ours:.0f}",
        f"ONNX Runtime {onnx:.0f}; a matrix product {product:.0f}",
    )


def _cpu_seconds(work, repeats=50):
    began = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - began) / repeats


def rows(_folder=None):
    return [compare(channels) for channels in (32, 64)]


if __name__ == "__main__":
    for row in rows():
        print(f"| {' | '.join(row)} |")
