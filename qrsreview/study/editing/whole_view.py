"""What one person sees of a whole recording: the proposals, under their own work."""

import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qrsreview.spans import inside
from qrsreview.study.editing.bulk import DELETED, UNTOUCHED
from qrsreview.study.editing.reader_view import ReaderView
from qrsreview.study.proposing.adaptation import AdaptedTypes
from qrsreview.study.proposing.proposals import BeatList, Proposals
from qrsreview.study.protocol import Repeat, Segment
from qrsreview.study.reading import Reading, Span, Status, joined
from qrsreview.study.results.reference import Reference, as_array
from qrsreview.study.rhythm import RhythmSpan, lay_over, overlapping
from qrsreview.study.storage.log import Role, Subject
from qrsreview.study.study import Study


class _KeptRhythm(NamedTuple):
    basis: object
    entries_seen: int
    typed: dict[Span, Proposals]
    spans: list[RhythmSpan]


class WholeView(ReaderView):
    def __init__(self, study: Study, name: str, role: Role = Role.READER) -> None:
        super().__init__(study, name, role)
        self._beats: tuple[object, BeatList | None] = (None, None)
        self._rhythm = _KeptRhythm(None, 0, {}, [])

    def own_readings(self, source: int) -> dict[Segment, Reading]:
        """Give the segments of a recording that this person has edited or decided, in order."""
        entries = (e for e in self.study.log.on_source(source) if e.subject == Subject.SEGMENT)
        touched = {segment for entry in entries if (segment := entry.segment)}
        saved = ((segment, self.saved_reading(segment)) for segment in sorted(touched))
        return {s: reading for s, reading in saved if reading and reading.status != Status.UNREAD}

    def hidden_spans(self, source: int) -> list[Span]:
        """List the blind segments that this person has yet to decide."""
        segments = self.study.segments_in(source, 0, self.study.sources[source].n_samples)
        return joined([(s.start, s.stop) for s in segments if self._is_hidden(s)])

    def unreadable_spans(self, source: int) -> list[Span]:
        return Reference(self.study.sources[source], self.own_readings(source)).unreadable

    def current_beats(self, source: int) -> BeatList | None:
        """Give a recording's beats as this person has them now, but for those that are hidden."""
        if self._beats[0] != (key := (source, self.revision)):
            work = self.beats_work(source)
            self._beats = (key, None if work is None else work())
        return self._beats[1]

    def beats_work(self, source: int) -> Callable[[], BeatList] | None:
        """Give a function that makes `current_beats`, as they are now, on any thread."""
        if (whole := self.study.proposals(source)) is None:
            return None
        adapted = self.study.adapted.get((self.name, source)) if self.role is Role.READER else None
        typed = AdaptedTypes(stretches=dict(adapted.stretches) if adapted else {})
        readings = {s: r for s, r in self.own_readings(source).items() if not self._is_hidden(s)}
        overruled = joined([(s.start, s.stop) for s in readings] + self.hidden_spans(source))
        bulk = self.bulk_labels(source) if self.study.log.in_force(Subject.BULK, source) else None
        reference = Reference(self.study.sources[source], readings)

        def join() -> BeatList:
            proposals, own = typed.laid_over(whole), reference.beats
            keep, labels = ~inside(proposals.samples, as_array(overruled)), proposals.labels
            if bulk is not None:
                keep, labels = keep & (bulk != DELETED), np.where(bulk == UNTOUCHED, labels, bulk)
            samples = proposals.samples[keep]
            places = np.searchsorted(samples, own.samples)
            return BeatList(
                np.insert(samples, places, own.samples), np.insert(labels[keep], places, own.labels)
            )

        return join

    def rhythm(self, source: int, start: int, stop: int) -> list[RhythmSpan]:
        """List, whole, the spans that reach into a stretch. Blind segments are holes."""
        if not self.study.protocol.ask.rhythm:
            return []
        spans = self._whole_rhythm(source)
        if self._held is not None and (segment := self._held.segment).source == source:
            spans = overlapping(spans, min(start, segment.start - 1), max(stop, segment.stop + 1))
            lay_over(spans, segment.start, segment.stop, self.reading(segment).rhythm)
        return overlapping(spans, start, stop)

    def joined_families(self, source: int) -> list[list[int]]:
        """List each join as the samples of one beat from each of its families."""
        joins = self.study.log.in_force(Subject.FAMILIES, source)
        return [json.loads(entry.after) for entry in joins if entry.is_by(self.name)]

    def _is_hidden(self, segment: Segment) -> bool:
        if not self.study.plan.is_blind(segment):
            return False
        return not (self.saved_reading(segment) or Reading()).status.finished

    def _whole_rhythm(self, source: int) -> list[RhythmSpan]:
        """Keep a recording's spans, and compose again only what was edited or typed anew."""
        study, kept = self.study, self._rhythm
        whole, entries = study.proposals(source), study.log.on_source(source)
        basis = (
            source,
            whole or study.automatic.revision,
            len(study.plan.rows),
            self.drawn(source),
        )
        adapted = study.adapted.get((self.name, source))
        typed = dict(adapted.stretches) if adapted else {}
        if basis == kept.basis:
            edited = {entry.segment for entry in entries[kept.entries_seen :]}
            stale = [s for s in edited if s is not None and not isinstance(s, Repeat)]
            stale += [Segment(source, *s) for s in typed if typed[s] is not kept.typed.get(s)]
            spans = kept.spans
        else:
            stale, spans = [Segment(source, 0, study.sources[source].n_samples)], []
        for stretch in stale:
            proposals = whole or study.automatic.previewed(source)
            lay_over(spans, stretch.start, stretch.stop, self._composed(stretch, proposals))
        self._rhythm = _KeptRhythm(basis, len(entries), typed, spans)
        return spans

    def _composed(self, stretch: Segment, proposals: Proposals | None) -> list[RhythmSpan]:
        source, start, stop = stretch
        proposed = self._adapted(source, proposals.between(start, stop)).rhythm if proposals else ()
        spans = self.drawn(source).over(proposed, start, stop)
        for segment in self.study.segments_in(*stretch):
            saved = self.saved_reading(segment)
            if self._is_hidden(segment):
                lay_over(spans, segment.start, segment.stop, ())
            elif saved is not None and saved.status is not Status.UNREAD:
                lay_over(spans, segment.start, segment.stop, saved.rhythm)
        return spans
