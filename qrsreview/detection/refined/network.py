"""Running the network: its quick part everywhere, and its careful part where that is unsure."""

from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Mask, NamedArrays, Samples, Singles
from qrsreview.detection.compiled import kernel
from qrsreview.detection.refined.convolution import Stack
from qrsreview.detection.refined.layers import (
    BEATS,
    CAREFUL,
    CONTEXT,
    FRAME,
    QUICK,
    SHAPES,
    STATES,
)

SURE_LOGIT = 1.5
"""The quick part is too modest: this far from 0, the careful part hardly ever overrules it."""
_SURELY_ORDINARY = -1.0
_BEAT_COLUMNS, _COLUMNS = BEATS.stop, STATES.stop
_UNSURE_REACH = 6
_QUICK_REACH, _CAREFUL_REACH = 18, 40
"""The frames on each side that bear on an answer, or nearly all of them."""
_CONTEXT_READ = 20
"""The frames read beside an unsure stretch. Training joins pieces too, so a cut does no harm."""


class Answer(NamedTuple):
    beats: Singles
    """The log odds of a beat, at every `OUTPUT_STEP`th tick."""
    states: Singles
    """A row for each frame: the log odds of `NOISE`, `VENTRICULAR` and `VF`."""
    careful: Mask
    """The frames for which the careful part has answered."""


class Network(NamedTuple):
    quick: Stack
    careful: Stack


def prepare(weights: NamedArrays) -> Network:
    parts = ([*SHAPES, *QUICK], [*SHAPES, *CONTEXT, *CAREFUL])
    return Network(*(Stack.of(layers, weights)._replace(outputs=STATES.stop) for layers in parts))


def run_network(network: Network, signal: Singles) -> Answer:
    """Read a levelled signal, filled up to whole pairs of frames, which `CONTEXT` joins."""
    count = len(signal) // (2 * FRAME) * 2 + 2
    # Beyond its ends the signal reads as a lead that has come off, which training has shown.
    frames = np.zeros((count + 2 * _CAREFUL_REACH, FRAME), np.float32)
    frames[_CAREFUL_REACH:].ravel()[: len(signal)] = signal
    answer = network.quick.run(frames, _QUICK_REACH)
    unsure, needed = _unsure(answer)
    if len(needed):
        careful = network.careful.run(frames.take(needed, axis=0), _CAREFUL_REACH)
        _overrule(answer, careful, unsure, needed)
    answer, unsure = answer[_CAREFUL_REACH:-_CAREFUL_REACH], unsure[_CAREFUL_REACH:-_CAREFUL_REACH]
    return Answer(_beat_columns(answer), answer[:, STATES], unsure)


@kernel
def _unsure(answer: Singles) -> tuple[Mask, Samples]:
    """Mark the frames near a hill of middling height, or near a hint of any state.

    Also list the frames, in whole pairs, that the careful part must read to answer for those.
    """
    count = len(answer)
    unsure, needed = np.zeros(count, np.bool_), np.empty(count, np.int64)
    listed = reached = 0
    before = now = np.float32(-np.inf)
    for frame in range(_CAREFUL_REACH, count - _CAREFUL_REACH):
        doubted = False
        for column in range(_BEAT_COLUMNS):
            after = answer[frame, column]
            doubted |= (now > max(before, after, -SURE_LOGIT)) & (now < SURE_LOGIT)
            before, now = now, after
        for column in range(_BEAT_COLUMNS, _COLUMNS):
            doubted |= answer[frame, column] > _SURELY_ORDINARY
        if doubted:
            first, last = frame - _UNSURE_REACH, frame + _UNSURE_REACH + 1
            unsure[first:last] = True
            first = max(first // 2 * 2 - _CONTEXT_READ, reached)
            reached = min((last + 1) // 2 * 2 + _CONTEXT_READ, count)
            for near in range(first, reached):
                needed[listed], listed = near, listed + 1
    return unsure, needed[:listed]


@kernel
def _overrule(answer: Singles, careful: Singles, unsure: Mask, frames: Samples) -> None:
    for row, frame in enumerate(frames):
        if unsure[frame]:
            for column in range(_COLUMNS):
                answer[frame, column] = careful[row, column]


@kernel
def _beat_columns(answer: Singles) -> Singles:
    beats = np.empty(len(answer) * _BEAT_COLUMNS, np.float32)
    for frame in range(len(answer)):
        for column in range(_BEAT_COLUMNS):
            beats[frame * _BEAT_COLUMNS + column] = answer[frame, column]
    return beats
