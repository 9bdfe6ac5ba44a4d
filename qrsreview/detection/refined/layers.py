"""The shape of the network, written once for training and for use.

Frames are rows of channels, 80 ms apart, or 160 ms in the middle of the careful part.
"""

from typing import NamedTuple

FRAME = 8
"""Ticks in a frame of the answer."""
OUTPUT_STEP = 2
"""Ticks from one of a frame's odds of a beat to the next."""
BEATS = slice(FRAME // OUTPUT_STEP)
STATES = slice(BEATS.stop, BEATS.stop + 3)
"""The columns of an answer: log odds of a beat, and of the three states below."""
NOISE, VENTRICULAR, VF = range(3)
"""No ECG to be seen; any fast ventricular rhythm; ventricular flutter or fibrillation."""


class Layer(NamedTuple):
    """A three-tap convolution, or with no dilation a dense layer.

    Neighbouring frames are first joined, or split, into `inputs`.
    """

    name: str
    inputs: int
    channels: int
    dilation: int = 1

    @property
    def rectified(self) -> bool:
        return not self.name.endswith("answer")

    @property
    def residual(self) -> bool:
        """Whether the layer adds to its input."""
        return self.inputs == self.channels and self.dilation > 0


def _stack(name: str, channels: int, *dilations: int) -> list[Layer]:
    return [Layer(f"{name}{at}", channels, channels, step) for at, step in enumerate(dilations)]


SHAPES = [Layer("first", 4, 32), Layer("second", 64, 32), *_stack("shapes", 32, 1, 2, 4)]
QUICK = [*_stack("quick", 32, 7), Layer("quick_answer", 32, 16)]
CONTEXT = _stack("context", 64, 1, 2, 4, 8, 3, 1)
CAREFUL = [*_stack("careful", 32, 1, 2, 1), Layer("careful_answer", 32, 16)]
LAYERS = [*SHAPES, *QUICK, *CONTEXT, *CAREFUL]
