"""Training the network, with PyTorch."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional
from tqdm import tqdm

from qrsreview.arrays import NamedArrays
from qrsreview.detection.refined import layers
from qrsreview.detection.refined.conditioning import RATE
from qrsreview.detection.refined.layers import BEATS, FRAME, LAYERS, OUTPUT_STEP, STATES, Layer
from training.clips import Clip, ClipMaker
from training.scenes import ANNOTATED, NOISE

CLIP_SECONDS = 24
PIECE_FRAMES = 160
PIECES_IN_BATCH = 64
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.03
QUICK_WEIGHT = 0.5
STATE_WEIGHT = 0.1

Examples = NDArray[np.float16]
"""A row for each frame: its ticks, then the wanted answer, which is NaN where it is not known."""


def train_network(maker: ClipMaker, clips: int, steps: int) -> NamedArrays:
    return fit_network(make_examples(maker, clips), steps, maker.rng)


def make_examples(maker: ClipMaker, clips: int) -> Examples:
    counted = tqdm(range(clips), desc="Clips", disable=None)
    return np.stack([_example(maker.make(CLIP_SECONDS)) for _ in counted])


def _example(clip: Clip) -> Examples:
    """Want a flat-topped hill, 100 ms wide, on each beat."""
    signal = clip.levelled()[0]
    times = np.arange(0, len(signal), OUTPUT_STEP) / RATE
    distance = np.abs(times[:, np.newaxis] - clip.times).min(axis=1, initial=1)
    truth = clip.truth[:, (times * clip.fs).astype(int)]
    hills = np.where(truth[ANNOTATED] == 1, np.clip((0.07 - distance) / 0.04, 0, 1), np.nan)
    states = truth[NOISE:, BEATS.stop // 2 :: BEATS.stop].T
    columns = [signal.reshape(-1, FRAME), hills.reshape(-1, BEATS.stop), states]
    return np.hstack(columns).astype(np.float16)


def fit_network(examples: Examples, steps: int, rng: Generator) -> NamedArrays:
    torch.set_num_threads(1)
    weights = {
        name: torch.tensor(value, requires_grad=True)
        for name, value in initial_weights(rng).items()
    }
    # Muon learns the inner layers in about half the steps that Adam needs.
    inner = [f"{layer.name}_taps" for layer in LAYERS[1:] if layer.rectified]
    outer = [value for name, value in weights.items() if name not in inner]
    optimisers = [
        torch.optim.Muon(
            [weights[name] for name in inner],
            weight_decay=WEIGHT_DECAY,
            adjust_lr_fn="match_rms_adamw",
        ),
        torch.optim.AdamW(outer, betas=(0.9, 0.99), weight_decay=0, fused=True),
    ]
    halved = torch.ops.mkldnn._is_mkldnn_bf16_supported()
    batches = _batches(examples, rng)
    for step in tqdm(range(steps), desc="Network", disable=None):
        signal, wanted = next(batches)
        quick, careful = answers(weights, signal.bfloat16() if halved else signal)
        loss = _loss(careful, wanted) + QUICK_WEIGHT * _loss(quick, wanted)
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(weights.values(), 0.5, foreach=True)
        for optimiser in optimisers:
            share = min((step + 1) / 200, 1, 1.3 * (1 - step / steps))
            optimiser.param_groups[0]["lr"] = LEARNING_RATE * share
            optimiser.step()
            optimiser.zero_grad()
    return {name: value.detach().numpy().astype(np.float16) for name, value in weights.items()}


def initial_weights(rng: Generator) -> NamedArrays:
    """Give each layer a row of taps for each tap and input, and a column for each channel."""
    weights: NamedArrays = {}
    for layer in LAYERS:
        # Layers that add to their input start small, so that the sum does not grow with depth.
        spread = (1.4 if layer.rectified and not layer.residual else 0.3) / math.sqrt(
            3 * layer.inputs
        )
        taps = rng.normal(0, spread, (3 * layer.inputs, layer.channels))
        weights[f"{layer.name}_taps"] = taps.astype(np.float32)
        weights[f"{layer.name}_bias"] = np.full(
            layer.channels, 0 if layer.rectified else -2, np.float32
        )
    return weights


def answers(weights: dict[str, Tensor], signal: Tensor) -> tuple[Tensor, Tensor]:
    """Give the quick and the careful answer for every frame."""

    def apply(frames: Tensor, layer: Layer) -> Tensor:
        frames = frames.reshape(1, 1, -1, layer.inputs).permute(0, 3, 1, 2)
        taps = weights[f"{layer.name}_taps"].T.reshape(layer.channels, 1, 3, -1).permute(0, 3, 1, 2)
        out = functional.conv2d(
            frames,
            taps.to(frames.dtype, memory_format=torch.channels_last),
            weights[f"{layer.name}_bias"].to(frames.dtype),
            padding=(0, layer.dilation),
            dilation=(1, layer.dilation),
        )
        out = out.relu_() if layer.rectified else out
        return (
            (out + frames if layer.residual else out)
            .permute(0, 2, 3, 1)
            .reshape(-1, layer.channels)
        )

    shapes = reduce(apply, layers.SHAPES, signal)
    quick = reduce(apply, layers.QUICK, shapes)
    return quick, reduce(apply, [*layers.CONTEXT, *layers.CAREFUL], shapes)


def _loss(answer: Tensor, wanted: Tensor) -> Tensor:
    importance = (~wanted.isnan()).float()
    importance[:, STATES] *= STATE_WEIGHT * BEATS.stop
    logits = answer[:, : STATES.stop].float()
    return functional.binary_cross_entropy_with_logits(logits, wanted.nan_to_num(), importance)


def _batches(examples: Examples, rng: Generator) -> Iterator[tuple[Tensor, Tensor]]:
    """Join random pieces end to end, at random gain and polarity; the joins do not count."""
    shape = (PIECES_IN_BATCH, 1)
    while True:
        frames = rng.integers(examples.shape[1] - PIECE_FRAMES, size=shape) + np.arange(
            PIECE_FRAMES
        )
        pieces = torch.from_numpy(examples[rng.integers(len(examples), size=shape), frames]).float()
        gains = rng.choice([-1, 1], shape) * rng.uniform(0.8, 1.25, shape)
        signal = pieces[..., :FRAME] * torch.from_numpy(gains).float()[..., None]
        wanted = pieces[..., FRAME:]
        wanted[:, :2] = wanted[:, -2:] = wanted[:, :6, STATES] = wanted[:, -6:, STATES] = math.nan
        yield signal, wanted.reshape(-1, STATES.stop)
