"""The refined detector: a network proposes, trees decide, and the first pass places the marks.

The lead is judged in tiles on a fixed grid, each from its own samples and a margin. So a beat's
probability is the same in a whole pass, on any thread, and for a single window.
"""

import math

import numpy as np
from scipy.special import expit

from qrsreview.arrays import Floats, Samples
from qrsreview.detection.array_lead import ArrayLead
from qrsreview.detection.gaps import LARGEST_SAMPLE
from qrsreview.detection.lead import Lead
from qrsreview.detection.marks import SNAP_SECONDS, judge_peak
from qrsreview.detection.paper.runs import RunVerdict
from qrsreview.detection.refined.conditioning import RATE, count_ticks, read_ticks
from qrsreview.detection.refined.judgement import LIKELY, Judgement, drop_doubles, pair_nearest
from qrsreview.detection.refined.layers import FRAME, VENTRICULAR
from qrsreview.detection.refined.opinion import Opinion, form_opinion
from qrsreview.detection.result import Detection
from qrsreview.detection.threads import map_blocks
from qrsreview.progress import Progress, ignore_progress

TILE_TICKS = 480 * RATE
_MARGIN_TICKS = 12 * RATE
# Two tiles may place a beat on their seam differently, so both report it and one is dropped.
_SEAM_SECONDS = 0.25
_SNAP_CONTEXT_SECONDS = 2.5
_V1_SNAP_SECONDS = 0.06
"""Further off, the maximum of v1 is only the corner at which a very wide complex begins."""
_ALONE = 0.35 * RATE


def refine(
    lead: Lead,
    detection: Detection,
    *,
    threads: int | None = None,
    progress: Progress = ignore_progress,
) -> Samples:
    """Give the beats of the whole lead. Those that `detection` found too keep its marks."""
    judgement = _judge(lead, detection, 0, lead.n_samples, threads, progress)
    return judgement.samples[judgement.kept]


def judge_window(
    lead: Lead, detection: Detection, start: int, stop: int, progress: Progress = ignore_progress
) -> Judgement:
    """Judge the candidates from `start` up to `stop`, just as the whole pass does."""
    slack = math.ceil(lead.fs)
    judgement = _judge(lead, detection, start - slack, stop + slack, None, progress)
    return judgement.select((judgement.samples >= start) & (judgement.samples < stop))


def _judge(
    lead: Lead, detection: Detection, start: int, stop: int, threads: int | None, progress: Progress
) -> Judgement:
    first = max(math.floor(start * RATE / lead.fs), 0) // TILE_TICKS * TILE_TICKS
    last = min(math.ceil(stop * RATE / lead.fs), count_ticks(lead))
    tiles = [range(tick, tick + TILE_TICKS) for tick in range(first, last, TILE_TICKS)]
    parts = map_blocks(lambda tile: _judge_tile(lead, detection, tile), tiles, threads, progress)
    samples = np.concatenate([np.empty(0, np.int64), *(part.samples for part in parts)])
    probability = np.concatenate([np.empty(0), *(part.probability for part in parts)])
    del parts
    order = np.argsort(samples, kind="stable")
    samples, probability = samples[order], probability[order]
    return drop_doubles(Judgement(samples, probability), lead.fs)


def _judge_tile(lead: Lead, detection: Detection, tile: range) -> Judgement:
    first = max(tile.start - _MARGIN_TICKS, 0)
    last = min(tile.stop + _MARGIN_TICKS, count_ticks(lead))
    opinion = form_opinion(*read_ticks(lead, first, last))
    ticks, probability = opinion.ticks + first, expit(opinion.logits)
    samples = np.minimum(np.rint(ticks * lead.fs / RATE).astype(np.int64), lead.n_samples - 1)
    start = math.floor((tile.start / RATE - _SEAM_SECONDS) * lead.fs)
    stop = math.ceil((tile.stop / RATE + _SEAM_SECONDS) * lead.fs)
    marks = detection.beats[slice(*np.searchsorted(detection.beats, [start, stop]))]
    paired, their_marks = pair_nearest(samples, marks, SNAP_SECONDS * lead.fs)
    samples[paired] = marks[their_marks]
    own = (samples >= start) & (samples < stop)
    for added in np.setdiff1d(np.flatnonzero(own & (probability >= LIKELY)), paired):
        if (mark := _place_mark(lead, detection, int(samples[added]))) is None:
            own[added] = False
        else:
            samples[added] = mark
    unfounded = np.delete(marks, their_marks)
    rescued = _rescue(marks * RATE / lead.fs - first, opinion)
    probability[paired] = np.maximum(probability[paired], rescued[their_marks])
    return Judgement(
        np.concatenate([samples[own], unfounded]),
        np.concatenate([probability[own], np.delete(rescued, their_marks)]),
    )


def _rescue(marks: Floats, opinion: Opinion) -> Floats:
    """Give the probability of first-pass beats, at these ticks, that the models did not keep.

    It is 0, except in a ventricular rhythm where they kept none: flutter is not to become silence.
    """
    beats = opinion.ticks[opinion.logits > 0]
    alone = np.diff(np.searchsorted(beats, np.add.outer(marks, [-_ALONE, _ALONE])))[:, 0] == 0
    frames = np.clip(marks // FRAME, 0, len(opinion.states) - 1).astype(np.int64)
    chance = expit(opinion.states[frames, VENTRICULAR].astype(np.float64))
    return np.where(alone & (chance >= LIKELY), chance, 0)


def _place_mark(lead: Lead, detection: Detection, sample: int) -> int | None:
    """Snap an added beat like a reader's, unless an artefact beside it would draw the mark away.

    Levelling makes any ripple as tall as a beat, so the first pass's floor applies here too.
    """
    context = round(_SNAP_CONTEXT_SECONDS * lead.fs)
    start = max(sample - context, 0)
    x = lead.read(start, min(sample + context, lead.n_samples))
    found = judge_peak(ArrayLead(x, lead.fs), detection.parameters, sample - start)
    if found is None or found[1] != RunVerdict.BEAT:
        return None
    reach = SNAP_SECONDS if detection.parameters.r_peak else _V1_SNAP_SECONDS
    if abs(start + found[0] - sample) <= reach * lead.fs:
        return start + found[0]
    present = np.abs(x[: sample - start + 1]) <= LARGEST_SAMPLE
    return start + int(np.flatnonzero(present)[-1])
