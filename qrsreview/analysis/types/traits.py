"""Everything that the model is told about the beats of a stretch in one lead."""

from typing import NamedTuple

import numpy as np

from qrsreview.analysis.families.alignment import LENGTH, align
from qrsreview.analysis.families.clustering import ALIKE, Clusters, cluster_beats, distances
from qrsreview.analysis.types.atrial import ATRIAL_TRAITS, describe_atria
from qrsreview.analysis.types.series import running_mean, running_quantile
from qrsreview.analysis.types.shapes import (
    LAST_UNLIKE,
    OUTLINE_TRAITS,
    P_UNLIKE,
    QRS_UNLIKE,
    SHAPE_TRAITS,
    T_UNLIKE,
    describe_shapes,
)
from qrsreview.analysis.types.timing import EARLY, RUN_ONSET, TIMING_TRAITS, describe_timing
from qrsreview.arrays import Floats, Mask, Samples, Singles
from qrsreview.detection.compiled import kernel, summing_kernel

_SHARED = (
    *range(5),
    *(TIMING_TRAITS + row for row in (QRS_UNLIKE, T_UNLIKE, P_UNLIKE, LAST_UNLIKE)),
)
_CLUSTER_TRAITS, _STRAY_TRAITS = len(_SHARED) + 3, 7
_CONTEXT = TIMING_TRAITS + SHAPE_TRAITS
ATRIAL = _CONTEXT + _CLUSTER_TRAITS + _STRAY_TRAITS
OUTLINES = ATRIAL + ATRIAL_TRAITS
TRAITS = OUTLINES + OUTLINE_TRAITS
_USUAL_REACH = 16
_QRS_REACH = 8
_RUN_SHARE = 0.3
"""How much a beat in a run of abrupt onset counts in the choice of the usual beat."""


class LeadTraits(NamedTuple):
    traits: Singles
    """A row for each trait, a column for each beat."""
    waves: Singles
    """A row for each beat."""
    usual: Singles
    """The usual waveform near each beat."""
    whole: Mask
    """False for a beat whose QRS is cut short by a gap or an end of the recording."""
    clusters: Clusters


def describe_lead(signal: Floats, live: Mask, ticks: Floats) -> LeadTraits:
    """Describe one beat or more, in a signal as `read_ticks` gives it."""
    centres, waves = align(signal, live, ticks)
    around = ticks.astype(np.int64) + np.array([[-_QRS_REACH], [0], [_QRS_REACH]])
    whole = (live.take(around, mode="clip") & (around >= 0) & (around < len(live))).all(axis=0)
    clusters = cluster_beats(waves, whole)
    timing = describe_timing(centres)
    alike = distances(clusters.templates, clusters.templates) < 1.5 * ALIKE
    np.fill_diagonal(alike, val=True)
    unhurried = timing[RUN_ONSET] == 0
    is_usual = _find_usual(clusters, alike, timing[0], whole * np.where(unhurried, 1, _RUN_SHARE))
    # A premature beat has another P wave, and the last T wave on top of it.
    on_time = is_usual & (timing[0] > EARLY)
    sinus = on_time & unhurried
    chosen = np.flatnonzero(
        sinus if sinus.sum() > _USUAL_REACH else on_time if on_time.sum() > 2 else is_usual
    )
    usual = _average_nearby(waves, chosen)
    traits = np.empty((TRAITS, len(ticks)), np.float32)
    traits[:TIMING_TRAITS] = timing
    shapes, context, outlines = traits[TIMING_TRAITS:_CONTEXT], traits[_CONTEXT:], traits[OUTLINES:]
    describe_shapes(waves, usual, shapes, outlines)
    _describe_clusters(traits, clusters.member_of, alike, context)
    _describe_straying(shapes, chosen, is_usual, context[_CLUSTER_TRAITS:])
    logs = context[_CLUSTER_TRAITS : _CLUSTER_TRAITS + _STRAY_TRAITS - 1]
    np.log(logs, out=logs)
    describe_atria(waves, usual, timing, clusters.member_of, traits[ATRIAL:OUTLINES])
    return LeadTraits(traits, waves, usual, whole, clusters)


@kernel
def _describe_clusters(traits: Singles, member_of: Samples, alike: Mask, out: Singles) -> None:
    """Give each beat the mean traits of its cluster, and say how common that shape is."""
    counts, by_cluster = np.zeros(len(alike)), np.zeros((_CLUSTER_TRAITS, len(alike)))
    for beat, cluster in enumerate(member_of):
        counts[cluster] += 1
        for row, trait in enumerate(_SHARED):
            by_cluster[row, cluster] += traits[trait, beat]
    rest = by_cluster[len(_SHARED) :]
    for cluster in range(len(alike)):
        support = early = 0.0
        for other in range(len(alike)):
            support += alike[cluster, other] * counts[other]
            early += alike[cluster, other] * by_cluster[0, other]
        rest[0, cluster] = early / support
        rest[1, cluster] = np.sqrt(support / len(member_of))
        rest[2, cluster] = 1 / np.sqrt(counts[cluster])
    for row in range(len(_SHARED)):
        for cluster in range(len(alike)):
            by_cluster[row, cluster] /= counts[cluster]
    for row in range(_CLUSTER_TRAITS):
        for beat, cluster in enumerate(member_of):
            out[row, beat] = by_cluster[row, cluster]


@kernel
def _describe_straying(shapes: Singles, chosen: Samples, is_usual: Mask, out: Singles) -> None:
    """How far even the usual beats stray says what to make of a beat that does."""
    theirs = np.empty(len(chosen), np.float32)
    for row, trait in enumerate((QRS_UNLIKE, T_UNLIKE, P_UNLIKE)):
        for place, beat in enumerate(chosen):
            theirs[place] = shapes[trait, beat]
        strays, place = running_quantile(theirs, 9, 0.5), 0
        for beat in range(len(is_usual)):
            place += place < len(chosen) - 1 and chosen[place] < beat
            out[row, beat] = strays[place] + 0.03
            out[3 + row, beat] = (shapes[trait, beat] + 0.03) / out[row, beat]
    for beat, share in enumerate(running_mean(is_usual.astype(np.float32), 15)):
        out[6, beat] = share


def _find_usual(clusters: Clusters, alike: Mask, early: Singles, votes: Floats) -> Mask:
    """Pick the conducted beats: common, narrow and on time, even if ectopic ones outnumber them."""
    counts = np.bincount(clusters.member_of, votes)
    support = (alike * counts).sum(axis=1)
    lateness = (alike * np.bincount(clusters.member_of, early * votes)).sum(axis=1) / (support + 1)
    merit = (support + 0.2 * counts) * np.exp(1.8 * np.minimum(lateness, 0.2))
    templates = clusters.templates
    sharpness = (np.diff(templates) ** 2).sum(axis=1) / ((templates**2).sum(axis=1) + 1e-9)
    best = np.argmax(merit * np.minimum(sharpness, 0.8))
    return np.asarray(alike[best][clusters.member_of])


@summing_kernel
def _average_nearby(waves: Singles, chosen: Samples) -> Singles:
    """Average the chosen beats near each beat, itself left out: posture changes their shape."""
    means, total = np.empty_like(waves), np.zeros(LENGTH)
    low = high = place = 0
    for beat in range(len(waves)):
        while place < len(chosen) - 1 and chosen[place] < beat:
            place += 1
        while high < min(place + _USUAL_REACH + 1, len(chosen)):
            wave, high = waves[chosen[high]], high + 1
            for tick in range(LENGTH):
                total[tick] += wave[tick]
        while low < place - _USUAL_REACH:
            wave, low = waves[chosen[low]], low + 1
            for tick in range(LENGTH):
                total[tick] -= wave[tick]
        own = 1.0 if chosen[place] == beat and high - low > 1 else 0.0
        share = 1 / (high - low - own)
        for tick in range(LENGTH):
            means[beat, tick] = (total[tick] - own * waves[beat, tick]) * share
    return means
