"""Fitting the network of `qrsreview.analysis.types.network` with PyTorch."""

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, pad, relu

from qrsreview.analysis.types.network import ABSENT, ANSWER, CONTEXT, EACH_LEAD
from qrsreview.analysis.types.result import TYPES, Q, S, V
from qrsreview.analysis.types.traits import OUTLINES, TRAITS
from qrsreview.arrays import NamedArrays
from training.types.examples import Example
from training.types.sources import CONDUCTED, NOT_S, UNKNOWN

STEPS = 20_000
_WINDOWS, _BEATS = 40, 56
_AF_WEIGHT = 1.0
_WEIGHT_DECAY = 0.2
_BEAT_NOISE, _WINDOW_NOISE = 0.2, 0.15
_LABEL_DOUBT = 0.03
"""Added to the chance of each label, so that a doubtful label cannot pull hard."""


class TypeNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict(
            {
                layer.name: nn.Linear(layer.inputs * (3 if layer.dilation else 1), layer.channels)
                for layer in (*EACH_LEAD, *CONTEXT, ANSWER)
            }
        )

    def forward(self, traits: Tensor, whole: Tensor, present: Tensor) -> Tensor:
        """Take (window, beat, lead, trait); `present` is 0 in the gaps between examples."""
        each = traits
        for layer in EACH_LEAD:
            each = relu(self.layers[layer.name](each))
        shares = torch.softmax(each[..., 0] + ABSENT * ~whole, dim=2)
        state = (each * shares[..., None].to(each.dtype)).sum(dim=2) * present
        for name, _, _, lag in CONTEXT:
            padded = pad(state, (0, 0, lag, lag))
            around = torch.cat([padded[:, : -2 * lag], state, padded[:, 2 * lag :]], dim=2)
            state = state + relu(self.layers[name](around)) * present
        logits: Tensor = self.layers[ANSWER.name](state)
        return logits.float()


def fit(examples: list[Example], rng: Generator) -> NamedArrays:
    packed = _pack(examples)
    return join_members([_fit_member(packed, rng, outlines=shown) for shown in (True, False)])


def join_members(members: list[NamedArrays]) -> NamedArrays:
    return {name: np.stack([member[name] for member in members]) for name in members[0]}


def _fit_member(packed: list[Tensor], rng: Generator, *, outlines: bool) -> NamedArrays:
    """Without `outlines` it sees only how beats compare, and so knows its patients less well."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(int(rng.integers(1 << 30)))
    traits, whole, types, weights, af, present = packed
    seen = traits[::50, 0][present[::50]].float()
    mean, spread = seen.mean(dim=0), seen.std(dim=0)
    network = TypeNetwork()
    shown = torch.arange(TRAITS) < (TRAITS if outlines else OUTLINES)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, STEPS, pct_start=0.1)
    jitter = _BEAT_NOISE * torch.randn(1 << 21)
    allowed = torch.cat([torch.eye(len(TYPES)), torch.ones(3, len(TYPES))])
    allowed[NOT_S, S] = allowed[CONDUCTED, V] = allowed[CONDUCTED, Q] = 0
    halved = torch.ops.mkldnn._is_mkldnn_bf16_supported()
    for step in range(STEPS):
        firsts = rng.integers(len(types) - _BEATS, size=(_WINDOWS, 1))
        rows = torch.from_numpy(firsts + np.arange(_BEATS))
        # Every other step sees one lead; noise on the traits keeps patients from being known.
        leads = slice(2) if step % 2 else slice(1)
        windows = [traits[first : first + _BEATS, leads] for first in firsts[:, 0].tolist()]
        inputs = torch.stack(windows).float().sub_(mean).div_(spread)
        inputs += jitter[rng.integers(1 << 20) :][: inputs.numel()].view(inputs.shape)
        inputs += _WINDOW_NOISE * torch.randn(_WINDOWS, 1, *inputs.shape[2:])
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            logits = network(inputs * shown, whole[rows][:, :, leads], present[rows][..., None])
        chances = (torch.softmax(logits[..., :-1], dim=2) * allowed[types[rows]]).sum(dim=2)
        af_loss = binary_cross_entropy_with_logits(
            logits[..., -1], (af[rows] == 1).float(), (af[rows] != UNKNOWN).float()
        )
        loss = _AF_WEIGHT * af_loss - (torch.log(chances + _LABEL_DOUBT) * weights[rows]).mean()
        optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimiser.step()
        schedule.step()
    weights = to_arrays(network, mean, spread)
    weights["first_taps"] *= shown.numpy()[:, np.newaxis]
    return weights


def to_arrays(network: TypeNetwork, mean: Tensor, spread: Tensor) -> NamedArrays:
    named = {"mean": mean, "spread": spread}
    for name, values in network.layers.state_dict().items():
        named[name.replace(".weight", "_taps").replace(".", "_")] = values.t()
    return {name: np.ascontiguousarray(values.numpy()) for name, values in named.items()}


def _pack(examples: list[Example]) -> list[Tensor]:
    """Lay the examples end to end, with gaps that no layer reaches across."""
    gap = max(layer.dilation for layer in CONTEXT)

    def joined(parts: list[np.ndarray], filling: int = 0) -> Tensor:
        space = np.full((gap, *parts[0].shape[1:]), filling, parts[0].dtype)
        return torch.from_numpy(np.concatenate([each for part in parts for each in (part, space)]))

    return [
        joined([example.traits for example in examples]),
        joined([example.whole for example in examples]),
        joined([example.types for example in examples], UNKNOWN),
        joined([example.weights.astype(np.float32) for example in examples]),
        joined([example.af for example in examples], UNKNOWN),
        joined([np.ones(len(example.af), np.bool_) for example in examples]),
    ]
