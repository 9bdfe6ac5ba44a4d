"""Types and clusters for the beats of one stretch, which is held in memory."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qrsreview.analysis.families.clustering import NO_CLUSTERS, Clusters
from qrsreview.analysis.rhythm.fibrillation import find_fibrillation
from qrsreview.analysis.stretch import Stretch
from qrsreview.analysis.types.network import run_network
from qrsreview.analysis.types.result import TYPES, BeatTypes, N, Q, S
from qrsreview.analysis.types.rules import (
    claim_tachycardias,
    spare_conducted_runs,
    spare_faint_beats,
)
from qrsreview.analysis.types.traits import LeadTraits, describe_lead
from qrsreview.arrays import Floats, Mask, Singles

_CALIBRATION = 0.7
"""On patients that it has not seen, the network is surer than it is right."""
_AF_BIAS = 1.0
_CUT_SHORT_SURENESS = 0.5


class Odds(NamedTuple):
    """What the model makes of one beat or more, before any adaptation."""

    logits: Singles
    """A row for each beat, a column for each of `TYPES`."""
    af_logits: Singles
    af: Mask
    live: Mask
    """False for a beat at which no lead has a signal."""
    state: Singles
    shares: Singles
    """A row for each lead: its weight at each beat."""
    leads: list[LeadTraits]


def type_stretch(stretch: Stretch) -> tuple[BeatTypes, Clusters]:
    """Type a stretch's own beats, and cluster them in its first lead.

    Those that are not readable are Q, and have no say in the types of the others.
    """
    readable, count = stretch.readable, len(stretch.ticks)
    types = BeatTypes(np.full(count, "Q"), np.zeros(count), np.zeros(count, np.bool_))
    clusters = NO_CLUSTERS
    if readable.any():
        odds = weigh_beats(stretch.signals, stretch.live, stretch.ticks[readable])
        found, clusters = decide(odds, odds.logits, odds.af), odds.leads[0].clusters
        types.labels[readable], types.af[readable] = found.labels, found.af
        types.sureness[readable] = found.sureness
    return types.select(stretch.own), clusters.with_shapeless(readable).select(stretch.own)


def weigh_beats(signals: Iterable[Floats], live: Iterable[Mask], ticks: Floats) -> Odds:
    leads, seen = [], np.zeros(len(ticks), np.bool_)
    for signal, present in zip(signals, live, strict=True):
        leads.append(describe_lead(signal, present, ticks))
        seen |= present.take(ticks.astype(np.int64), mode="clip")
    outputs, state, shares = run_network(leads)
    logits, af_logits = outputs[:, :-1] * _CALIBRATION, (outputs[:, -1] + _AF_BIAS) * seen
    af = find_fibrillation(af_logits) & seen
    spare_conducted_runs(logits, leads, ticks)
    spare_faint_beats(logits, leads)
    claim_tachycardias(logits, leads, ticks)
    return Odds(logits, af_logits, af, seen, state, shares, leads)


def decide(odds: Odds, logits: Singles, af: Mask) -> BeatTypes:
    """Take the likeliest type. In AF an early beat is normal, and so is any with no whole QRS."""
    by_type = logits.T.copy()
    by_type[N, af], by_type[S, af] = np.logaddexp(by_type[N, af], by_type[S, af]), -np.inf
    codes = by_type.argmax(axis=0)
    sureness = 1 / np.exp(by_type - by_type.max(axis=0)).sum(axis=0, dtype=np.float64)
    cut_short = ~np.any([lead.whole for lead in odds.leads], axis=0)
    codes[cut_short], sureness[cut_short] = N, _CUT_SHORT_SURENESS
    codes[~odds.live], sureness[~odds.live] = Q, 0
    return BeatTypes(np.array(list(TYPES))[codes], sureness, af)
