"""The small network that turns the traits of a run of beats into odds of each type, and of AF.

Each lead's traits pass two dense layers, whose first channel says how far to trust that lead at
that beat. The leads' weighted mean then passes residual convolutions along the beats.
Two such networks vote, since one alone can misjudge a whole recording unlike any it has seen.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from qrsreview.analysis.types.columns import transposed
from qrsreview.analysis.types.result import TYPES
from qrsreview.analysis.types.traits import TRAITS, LeadTraits
from qrsreview.arrays import NamedArrays, Singles
from qrsreview.detection.refined.convolution import Stack
from qrsreview.detection.refined.layers import Layer
from qrsreview.detection.refined.models import load_model

EACH_LEAD = [Layer("first", TRAITS, 96, 0), Layer("second", 96, 32, 0)]
CONTEXT = [Layer(f"context{at}", 32, 32, lag) for at, lag in enumerate((1, 2, 4, 8))]
ANSWER = Layer("answer", 32, len(TYPES) + 1, 0)
ABSENT = -30.0
"""Added to the log of a lead's weight where it has no whole beat."""


class _Member(NamedTuple):
    each_lead: Stack
    context: Stack
    answer: Stack


class TypeModel(NamedTuple):
    mean: Singles
    spread: Singles
    """Of each trait in training."""
    members: list[_Member]

    @classmethod
    def of(cls, arrays: NamedArrays) -> "TypeModel":
        """Take arrays with a row for each member. The traits' scaling goes into the first layer."""
        members = []
        for values in zip(*arrays.values(), strict=True):
            weights = dict(zip(arrays, values, strict=True))
            weights["first_taps"] = taps = weights["first_taps"] / weights["spread"][:, np.newaxis]
            weights["first_bias"] = weights["first_bias"] - weights["mean"] @ taps
            parts = (EACH_LEAD, CONTEXT, [ANSWER])
            members.append(_Member(*(Stack.of(layers, weights) for layers in parts)))
        return cls(arrays["mean"][0], arrays["spread"][0], members)


@cache
def load_network() -> TypeModel:
    return TypeModel.of(load_model("types"))


def standardise(traits: Singles) -> Singles:
    model = load_network()
    return np.asarray((traits - model.mean) / model.spread, np.float32)


def run_network(leads: Sequence[LeadTraits]) -> tuple[Singles, Singles, Singles]:
    """Give each beat's logits of the types and of AF, its last state, and the leads' shares.

    The logits are the members' mean; the rest is the first member's.
    """
    rows = [transposed(lead.traits) for lead in leads]
    absent = np.float32(ABSENT) * ~np.array([lead.whole for lead in leads])
    members = load_network().members
    logits, states, shares = zip(*(_run(member, rows, absent) for member in members), strict=True)
    return np.mean(logits, axis=0), states[0], shares[0]


def _run(member: _Member, rows: list[Singles], absent: Singles) -> tuple[Singles, Singles, Singles]:
    each = [member.each_lead.run(traits) for traits in rows]
    state, shares = each[0], np.ones_like(absent)
    if len(each) > 1:
        trust = np.array([channels[:, 0] for channels in each]) + absent
        shares = np.exp(trust - trust.max(axis=0))
        shares /= shares.sum(axis=0)
        state = np.einsum("lbc,lb->bc", each, shares, order="C")
    state = member.context.run(state, sum(layer.dilation for layer in CONTEXT))
    return member.answer.run(state), state, shares
