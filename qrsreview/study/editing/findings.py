"""The findings of a recording as one reader has it now. Blind segments are holes."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qrsreview.analysis.findings import FindingKind, Findings, SeenBeats, list_findings
from qrsreview.arrays import Floats, Samples
from qrsreview.detection.lead import Lead
from qrsreview.labels import FLUTTER_RHYTHMS
from qrsreview.progress import Progress, ignore_progress
from qrsreview.spans import as_spans, outside
from qrsreview.study.editing.whole_view import WholeView
from qrsreview.study.protocol import Protocol, Segment
from qrsreview.study.reading import Reading, Status
from qrsreview.study.results.reference import Reference, as_array
from qrsreview.study.rhythm import RhythmSpan
from qrsreview.study.sampling.draws import slots_covering
from qrsreview.study.study import Study

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis

_BLOCK_SAMPLES = 1_000_000
_TREND_POINTS = 1000
_TREND_SECONDS = 10
_MOST_SLOTS_SENT = 6


class DeadTime:
    """Finds the missing and flat signal of a lead, and remembers it."""

    def __init__(self, lead: Lead) -> None:
        self._lead = lead
        self._in_block = cache(self._find)

    def within(self, spans: Samples, progress: Progress = ignore_progress) -> Samples:
        found = [as_spans()]
        for start, stop in spans.tolist():
            for first in range(start, stop, _BLOCK_SAMPLES):
                progress(first / self._lead.n_samples)
                found.append(self._in_block(first, min(first + _BLOCK_SAMPLES, stop)))
        return as_spans(np.vstack(found))

    def _find(self, start: int, stop: int) -> Samples:
        from qrsreview.detection.gaps import CONSTANT_SECONDS, find_live

        lead, margin = self._lead, round(CONSTANT_SECONDS * self._lead.fs)
        first, last = max(start - margin, 0), min(stop + margin, lead.n_samples)
        _, live = find_live(lead.read(first, last), lead.fs)
        return outside(as_array([(start, stop)]), as_array(live) + first)


class KnownTime(NamedTuple):
    """What a reader and the analysis say of the time in a stretch. Any thread may use it."""

    stretch: Segment
    own: Reference
    hidden: Samples
    hinted: Samples | None
    """What the analysis calls unreadable; None for a heart that is not analysed."""
    rhythm: list[RhythmSpan]
    """The study's if it asks for rhythm, or else the analysis's AF and VF."""

    @classmethod
    def of(
        cls, view: WholeView, stretch: Segment, analysis: "Analysis | None", repeat: Segment | None
    ) -> "KnownTime":
        """`repeat` is a segment that is being read again, and must not show its first reading."""
        study, readings, hidden, unread = view.study, {}, [], Reading()
        for segment in study.segments_in(*stretch):
            saved = view.saved_reading(segment) or unread
            if segment == repeat or (study.plan.is_blind(segment) and not saved.status.finished):
                hidden.append(segment[1:])
            elif saved.status is not Status.UNREAD:
                readings[segment] = saved
        hinted, rhythm = None, view.rhythm(*stretch)
        if analysis is not None:
            hinted = _cut(analysis.unreadable, stretch)
            for name, spans in (("AFIB", analysis.af), ("VF", analysis.vf)):
                if not study.protocol.ask.rhythm and (study.protocol.ask.types or name == "VF"):
                    rhythm += [RhythmSpan(a, b, name) for a, b in _cut(spans, stretch).tolist()]
        own = Reference(study.sources[stretch.source], readings)
        return cls(stretch, own, as_spans(hidden), hinted, rhythm)

    def in_rhythm(self, *names: str) -> Samples:
        return as_spans([span[:2] for span in self.rhythm if span.name in names])

    def unreadable(self, dead_time: DeadTime, progress: Progress = ignore_progress) -> Samples:
        """A reader's word overrules the analysis, but cannot make missing signal readable."""
        kept, doubted = as_spans(), as_array([self.stretch[1:]])
        if self.hinted is not None:
            readings = self.own.readings.items()
            accepted = as_array([s[1:] for s, r in readings if r.status is Status.ACCEPTED])
            named = self.in_rhythm("ASYS", *FLUTTER_RHYTHMS)
            kept = outside(self.hinted, np.vstack([accepted, named]))
            doubted = outside(self.hinted, kept)
        spans = [kept, dead_time.within(doubted, progress), as_array(self.own.unreadable)]
        return outside(as_spans(np.vstack(spans)), self.hidden)


class HolterReport(NamedTuple):
    findings: dict[FindingKind, Findings]
    trend: tuple[Floats, Floats]
    """Sample numbers, and the mean heart rate around each."""
    unreadable: Samples


def listed_kinds(protocol: Protocol) -> list[FindingKind]:
    """Name the findings that a study shows. VF is always one, as it explains a lack of beats."""
    has_rhythm = protocol.analysed or protocol.ask.rhythm
    optional = {
        FindingKind.V_RUN: protocol.ask.types,
        FindingKind.S_RUN: protocol.ask.types,
        FindingKind.AF: protocol.ask.types and has_rhythm,
        FindingKind.VF: has_rhythm,
    }
    return [kind for kind in FindingKind if optional.get(kind, True)]


def report_work(
    view: WholeView, number: int, dead_time: DeadTime, repeat: Segment | None = None
) -> Callable[[Progress], HolterReport] | None:
    """Give work for any thread that lists the findings; None until the whole pass has ended."""
    study = view.study
    source, protocol, speed = (
        study.sources[number],
        study.protocol,
        study.protocol.parameters.preset.speed,
    )
    if study.automatic.missing(number) or (beats_now := view.beats_work(number)) is None:
        return None
    known = KnownTime.of(view, Segment(number, 0, source.n_samples), study.analysis(number), repeat)

    def work(progress: Progress) -> HolterReport:
        unreadable = known.unreadable(dead_time, progress)
        unseen = np.vstack([unreadable, known.hidden])
        vf = outside(known.in_rhythm(*FLUTTER_RHYTHMS), unseen)
        beats = SeenBeats.outside(np.vstack([unseen, vf]), *beats_now(), source.fs)
        found = list_findings(beats, source.n_samples, known.in_rhythm("AFIB", "AFL"), vf, speed)
        centres = np.linspace(0, source.n_samples, 2 * _TREND_POINTS + 1)[1::2]
        half = max(centres[0], _TREND_SECONDS / 2 * protocol.adult_rate(source.fs))
        rates = beats.rates(*(np.rint(centres + side).astype(np.int64) for side in (-half, half)))
        listed = {kind: found[kind] for kind in listed_kinds(protocol)}
        return HolterReport(listed, (centres, rates), unreadable)

    return work


def slots_of_finding(study: Study, number: int, start: int, stop: int) -> list[Segment]:
    """Give the slots that show a finding: of a long one, its onset and its end.

    To list a blind segment would tell what it holds.
    """
    slots = slots_covering(study.sources[number], study.protocol, start, stop + 1)
    if len(slots) > _MOST_SLOTS_SENT:
        slots = slots[: _MOST_SLOTS_SENT // 2] + slots[-_MOST_SLOTS_SENT // 2 :]
    return [slot for slot in slots if not study.plan.is_blind(slot)]


def _cut(spans: Samples, stretch: Segment) -> Samples:
    return as_spans(spans.clip(stretch.start, stretch.stop))
