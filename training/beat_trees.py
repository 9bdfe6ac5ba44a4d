"""Training the second stage of the refined detector on what the first leaves unclear."""

import numpy as np
from tqdm import tqdm

from qrsreview.arrays import Floats, Mask, NamedArrays
from qrsreview.detection.refined.candidates import (
    CLEAR_LOGIT,
    FAINTEST_LOGIT,
    Candidates,
    find_candidates,
)
from qrsreview.detection.refined.conditioning import RATE
from qrsreview.detection.refined.evidence import gather_evidence
from qrsreview.detection.refined.network import prepare, run_network
from training.clips import Clip, ClipMaker
from training.noise import log_uniform
from training.scenes import ANNOTATED
from training.trees import fit_trees

CLIP_SECONDS = 40
GRACE_SECONDS = 0.14


def train_beat_trees(maker: ClipMaker, network: NamedArrays, clips: int) -> NamedArrays:
    weights = prepare(network)
    evidence, wanted = [], []
    for _ in tqdm(range(clips), desc="Candidates", disable=None):
        clip = _sometimes_short(maker.make(CLIP_SECONDS), maker.rng)
        signal, live = clip.levelled()
        answer = run_network(weights, signal)
        candidates = _less_reliable(find_candidates(answer, live), maker.rng)
        annotated = clip.truth[ANNOTATED, (candidates.ticks * clip.fs / RATE).astype(int)] == 1
        unclear = np.flatnonzero((candidates.logits < CLEAR_LOGIT) & annotated)
        if len(unclear):
            evidence.append(gather_evidence(signal, answer.states, candidates, unclear))
            wanted.append(_are_beats(candidates, clip.times)[unclear])
    return fit_trees(np.vstack(evidence), np.concatenate(wanted), maker.rng, count=160, depth=6)


def _sometimes_short(clip: Clip, rng: np.random.Generator) -> Clip:
    """Teach the trees not to count on neighbours, which a short recording lacks."""
    seconds = log_uniform(rng, 0.6, 10) if rng.random() < 0.25 else CLIP_SECONDS
    signal = clip.signal[: round(seconds * clip.fs)]
    return clip._replace(signal=signal, times=clip.times[clip.times < seconds])


def _less_reliable(candidates: Candidates, rng: np.random.Generator) -> Candidates:
    """The network errs more on new patients than on these, so the trees must not just trust it."""
    count = len(candidates.logits)
    logits = np.maximum(candidates.logits + rng.laplace(0, 0.7, count), FAINTEST_LOGIT)
    lapses = rng.uniform(FAINTEST_LOGIT, CLEAR_LOGIT, count)
    return candidates._replace(logits=np.where(rng.random(count) < 0.004, lapses, logits))


def _are_beats(candidates: Candidates, times: Floats) -> Mask:
    """Credit each true beat to the strongest candidate near it."""
    is_beat = np.zeros(len(candidates.ticks), dtype=bool)
    windows = np.add.outer(times, [-GRACE_SECONDS, GRACE_SECONDS]) * RATE
    for first, last in np.searchsorted(candidates.ticks, windows):
        if first < last:
            is_beat[first + np.argmax(candidates.logits[first:last])] = True
    return is_beat
