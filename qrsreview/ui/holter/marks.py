"""What is marked on one page. It needs only the analysis of that page. No Qt here."""

from typing import NamedTuple

import numpy as np

from qrsreview.analysis.findings import SeenBeats
from qrsreview.analysis.rhythm.spans import propose_rhythm
from qrsreview.arrays import Samples
from qrsreview.labels import FLUTTER_RHYTHMS
from qrsreview.spans import as_spans
from qrsreview.study import rhythm
from qrsreview.study.editing.findings import DeadTime, KnownTime
from qrsreview.study.editing.whole_view import WholeView
from qrsreview.study.protocol import Segment
from qrsreview.study.reading import Beat
from qrsreview.study.results.reference import as_array
from qrsreview.study.rhythm import RhythmSpan


class PageMarks(NamedTuple):
    beats: SeenBeats
    unsure: set[int]
    rhythm: list[RhythmSpan]
    unreadable: Samples
    hidden: Samples
    waiting: Samples
    """The time that has yet to be analysed."""


def page_marks(
    view: WholeView, page: Segment, dead_time: DeadTime | None, repeat: Segment | None
) -> PageMarks:
    """Without `dead_time`, which needs the compiled detector, all of the page waits."""
    study, source = view.study, view.study.sources[page.source]
    beats: list[Beat] = []
    spans: list[RhythmSpan] = []
    unreadable, hidden, waiting = [as_spans()], [as_spans()], []
    for start, stop in study.automatic.stretches(page):
        part = Segment(page.source, max(start, page.start), min(stop, page.stop))
        analysis = study.analysis_at(part)
        lacks_analysis = analysis is None and study.protocol.analysed
        if dead_time is None or lacks_analysis or not study.automatic.proposals_between(*part):
            waiting.append(part[1:])
            continue
        known = KnownTime.of(view, part, analysis, repeat)
        beats += _beats_of(view, known)
        rhythm.lay_over(spans, part.start, part.stop, sorted(known.rhythm))
        unreadable.append(known.unreadable(dead_time))
        hidden.append(known.hidden)
    unseen = as_spans(np.vstack([*unreadable, *hidden, as_array(waiting)]))
    spans = rhythm.without(spans, unseen.tolist())
    af, vf = (as_array([s[:2] for s in spans if s.name in n]) for n in ({"AFIB"}, FLUTTER_RHYTHMS))
    samples = np.array([beat.sample for beat in beats], np.int64)
    labels = np.array([beat.label for beat in beats], "U1")
    seen = SeenBeats.outside(np.vstack([unseen, vf]), samples, labels, source.fs)
    if study.protocol.analysed and study.protocol.ask.types and not study.protocol.ask.rhythm:
        # Nobody edits the rhythm of such a study, so runs and patterns follow from the types.
        found = propose_rhythm(seen.samples, seen.labels, source.fs, page.stop, af, vf, unseen)
        spans = list(map(RhythmSpan, *(column.tolist() for column in found)))
    unsure = {beat.sample for beat in beats if beat.unsure}
    lost, blind = (as_spans(np.vstack(parts)) for parts in (unreadable, hidden))
    return PageMarks(seen, unsure, spans, lost, blind, as_array(waiting))


def _beats_of(view: WholeView, known: KnownTime) -> list[Beat]:
    """Give the proposals, and in their place the reader's own beats."""
    _, start, stop = known.stretch
    beats = list(view.proposed(*known.stretch).beats)
    for segment, reading in known.own.readings.items():
        beats = [beat for beat in beats if not segment.start <= beat.sample < segment.stop]
        doubting = not reading.status.finished
        beats += [b._replace(unsure=b.unsure and doubting) for b in reading.readable_beats]
    return sorted(beat for beat in beats if start <= beat.sample < stop)
