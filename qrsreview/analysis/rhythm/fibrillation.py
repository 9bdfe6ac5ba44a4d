"""Episodes of atrial fibrillation, from its odds at each beat."""

import numpy as np

from qrsreview.arrays import Floats, Mask, Singles
from qrsreview.detection.compiled import kernel

_STRONGEST = 3.0
_SWITCH_COST = 15.0
"""An episode among other beats must outweigh two of these: over ten beats, however clear."""


def find_fibrillation(logits: Singles, other_evidence: Floats | float = 0) -> Mask:
    evidence = np.clip(logits, -_STRONGEST, _STRONGEST).astype(np.float64)
    return _likeliest_path(evidence + other_evidence)


@kernel
def _likeliest_path(evidence: Floats) -> Mask:
    """Run Viterbi on two states, keeping only how far the path into AF leads the other."""
    leads = np.empty(len(evidence))
    lead = 0.0
    for beat in range(len(evidence)):
        lead = leads[beat] = min(max(lead, -_SWITCH_COST), _SWITCH_COST) + evidence[beat]
    path = np.empty(len(evidence), np.bool_)
    inside = lead > _STRONGEST
    for beat in range(len(evidence) - 1, -1, -1):
        if abs(leads[beat]) > _SWITCH_COST:
            inside = leads[beat] > 0
        path[beat] = inside
    return path
