"""All that the models make of a piece of one lead. The detector and the analysis both come here."""

from functools import cache
from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Floats, Mask, Singles
from qrsreview.detection.refined.candidates import CLEAR_LOGIT, find_candidates
from qrsreview.detection.refined.conditioning import level
from qrsreview.detection.refined.evidence import gather_evidence
from qrsreview.detection.refined.models import load_model, tree_logits
from qrsreview.detection.refined.network import Network, prepare, run_network

# The network's odds also cover a beat's exact position; that it is a beat at all is surer.
_CLEAR_BONUS = 3.0


class Opinion(NamedTuple):
    ticks: Floats
    """Of the candidates."""
    logits: Floats
    """That each is a beat."""
    states: Singles
    """As in the network's `Answer`."""
    peaks: Floats
    """As in `Levelled`."""


def form_opinion(signal: Floats, live: Mask) -> Opinion:
    """Judge what `read_ticks` gives."""
    _keep_freed_memory()
    levelled, peaks = level(signal, live)
    answer = run_network(_network(), levelled)
    candidates = find_candidates(answer, live)
    logits = candidates.logits + _CLEAR_BONUS
    unclear = np.flatnonzero(candidates.logits < CLEAR_LOGIT)
    if len(unclear):
        evidence = gather_evidence(levelled, answer.states, candidates, unclear)
        logits[unclear] = tree_logits(load_model("beat_trees"), evidence)
    return Opinion(candidates.ticks, logits, answer.states, peaks)


@cache
def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses smaller ones instead of unmapping them.

    Fresh pages for every stretch would take a third of the time.
    """
    np.empty(24 << 20, np.uint8)


@cache
def _network() -> Network:
    return prepare(load_model("beat_network"))
