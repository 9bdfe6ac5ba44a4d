"""Joining the clusters of every stretch into the families of a whole recording."""

from collections.abc import Sequence

import numpy as np

from qrsreview.analysis.families.clustering import QRS_TICKS, Clusters
from qrsreview.analysis.families.families import NO_FAMILY, Families
from qrsreview.arrays import Floats, Labels, Mask, Samples, Singles

MOST_FAMILIES = 40
_MOST_TRIES = 80
_SAME_SHAPE = 0.05
"""One less the correlation, within which a large cluster joins a family."""
_NOISE_OF_ONE_BEAT = 0.35
"""What a template of one beat may differ by on top of that. Noise averages out in more."""
_SIZE_WEIGHT = 0.03
"""Of the squared log ratio of heights: little, since posture and electrodes change the height."""
_SHIFTS = np.arange(-4, 5)
_TAPER = np.sin(np.linspace(0.12, 0.88, QRS_TICKS) * np.pi).astype(np.float32)


def join_clusters(parts: Sequence[Clusters], labels: Labels) -> Families:
    """Give the families of the stretches' beats, whose types are `labels`."""
    if not len(labels):
        return Families(np.empty(0, np.int64), labels)
    offsets = np.cumsum([0, *(len(part.counts) for part in parts)])
    member_of = np.concatenate(
        [
            part.member_of.astype(np.int32) + int(at)
            for at, part in zip(offsets, parts, strict=False)
        ]
    )
    counts = np.concatenate([part.counts for part in parts])
    wide = labels.view(np.uint32) == ord("V")
    ventricular = np.bincount(member_of[wide], minlength=len(counts)) > counts / 2
    family_of = _join(np.vstack([part.templates for part in parts]), counts, ventricular)
    sizes = np.bincount(family_of, counts, MOST_FAMILIES)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))
    return Families(rank[family_of][member_of], labels, int(rank[-1]) if sizes[-1] else NO_FAMILY)


def _join(templates: Singles, counts: Samples, ventricular: Mask) -> Samples:
    """Let the largest cluster that fits no family found one. The last family is the mixed one."""
    shapes = _outline(templates)
    heights = np.log(np.ptp(templates, axis=1) + 1e-6)
    allowed = _SAME_SHAPE + _NOISE_OF_ONE_BEAT / np.sqrt(counts)

    def misfit(founder: int) -> Floats:
        """Give each cluster's distance from the founder, in units of what it is allowed."""
        moved = templates[founder].take(np.arange(QRS_TICKS) + _SHIFTS[:, np.newaxis], mode="clip")
        apart = 1 - np.einsum("ct,st->sc", shapes, _outline(moved)).max(axis=0)
        apart += _SIZE_WEIGHT * (heights - heights[founder]) ** 2
        # Beats of another type must be closely alike to share a family.
        alike = np.where(ventricular == ventricular[founder], allowed, _SAME_SHAPE / 2)
        return np.asarray(apart / alike)

    family_of = np.full(len(counts), MOST_FAMILIES - 1)
    # A shape that its stretch holds only once is mostly noise, unless it is ventricular.
    can_found = templates.any(axis=1) & ((counts > 1) | ventricular)
    best, waiting, families = np.ones(len(counts)), counts * can_found, 0
    for _ in range(_MOST_TRIES):
        if families == MOST_FAMILIES - 1 or not waiting.any():
            break
        founder = int(waiting.argmax())
        apart = misfit(founder)
        apart[founder] = 0
        if waiting[apart < 1].sum() > 1:
            family_of[apart < best], best = families, np.minimum(best, apart)
            families += 1
        waiting[apart < 1] = 0
    return family_of


def _outline(templates: Singles) -> Singles:
    """Take out the tilt that a wandering baseline gives, fade the ends, and scale to length 1."""
    ramp = np.linspace(-1, 1, QRS_TICKS, dtype=np.float32)
    tilt = np.einsum("ct,t->c", templates, ramp)[:, np.newaxis] * ramp / (ramp @ ramp)
    shapes = (templates - templates.mean(axis=1, keepdims=True) - tilt) * _TAPER
    return np.asarray(shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9))
