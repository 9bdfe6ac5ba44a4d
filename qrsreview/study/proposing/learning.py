"""Adapting the proposed types to one reader's decisions, and to nobody else's."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qrsreview.analysis.rhythm.spans import af_spans
from qrsreview.analysis.types.result import BeatTypes
from qrsreview.arrays import Floats, Labels, Samples
from qrsreview.detection.lead import Lead
from qrsreview.labels import BEAT_CLASSES
from qrsreview.progress import Progress
from qrsreview.spans import inside
from qrsreview.study.editing.bulk import BulkEdit
from qrsreview.study.editing.reader_view import ReaderView
from qrsreview.study.proposing.adaptation import AdaptedTypes, Learned
from qrsreview.study.proposing.passes import SourcePasses
from qrsreview.study.proposing.proposals import BeatList, Proposals, retyped
from qrsreview.study.proposing.tasks import Task
from qrsreview.study.protocol import Segment
from qrsreview.study.reading import Span, Status
from qrsreview.study.sources.locator import RecordingLocator
from qrsreview.study.storage.log import Entry, Role, Subject

# Up to two hours are typed again whole; of a longer recording, what the reader is coming to.
_FEW_STRETCHES = 4
_LATEST_SEGMENTS = 2000
_LATEST_BULK_EDITS = 8
_BEATS_A_BULK_EDIT = 12


def learning_task(
    view: ReaderView, locator: RecordingLocator, segments: Sequence[Segment]
) -> Task | None:
    """Bring the types of some segments up to date with the reader's decisions.

    Saved readings and the segment that the view holds stay as they are.
    """
    study = view.study
    if view.role is not Role.READER or not study.protocol.ask.types:
        return None
    for segment in segments:
        source = study.sources[segment.source]
        adapted = study.adapted.setdefault((view.name, source.number), AdaptedTypes())
        _take_in_decisions(view, source.number, adapted)
        if not adapted.decisions or study.analysis(source.number) is None:
            continue
        file = study.automatic.file_proposals(source.number)
        if file is not None and file.labels is not None:
            continue
        stretches = study.automatic.stretches(Segment(source.number, 0, source.n_samples))
        if len(stretches) > _FEW_STRETCHES:
            stretches = study.automatic.stretches(segment)
        if stale := [span for span in stretches if adapted.typed_at.get(span) != adapted.decisions]:
            return _retyping(view, locator, source.number, adapted, stale)
    return None


def confirmed_beats(readings: Sequence[Entry], bulk_edits: Sequence[Entry]) -> BeatList:
    """Gather the types that a reader accepted or gave. A bulk edit lends a few of its beats."""
    known: dict[int, str] = {}
    for entry in bulk_edits[-_LATEST_BULK_EDITS:]:
        edit = BulkEdit.from_json(entry.after)
        few = slice(None, None, -(-len(edit.samples) // _BEATS_A_BULK_EDIT))
        known.update(zip(edit.samples[few].tolist(), edit.labels[few].tolist(), strict=True))
    for entry in readings[-_LATEST_SEGMENTS:]:
        reading = entry.reading
        is_confirmed = reading.status is Status.ACCEPTED and reading.typed
        for beat in reading.readable_beats if reading.status is not Status.UNREAD else ():
            if is_confirmed or beat.label != (beat.proposed_label or "N"):
                known[beat.sample] = beat.label
    samples = sorted(sample for sample, label in known.items() if label in BEAT_CLASSES)
    return BeatList(np.array(samples, np.int64), np.array([known[s] for s in samples], "U1"))


def _take_in_decisions(view: ReaderView, source: int, adapted: AdaptedTypes) -> None:
    entries = view.study.log.on_source(source)
    for entry in entries[adapted.entries_seen :]:
        is_own = entry.role == Role.READER and entry.is_by(view.name)
        if is_own and entry.subject in (Subject.SEGMENT, Subject.BULK):
            adapted.decisions += 1
            if (segment := entry.segment) is not None:
                adapted.readings.pop(segment, None)
                adapted.readings[segment] = view.head(segment) or entry
    adapted.entries_seen = len(entries)


def _retyping(
    view: ReaderView,
    locator: RecordingLocator,
    number: int,
    adapted: AdaptedTypes,
    spans: list[Span],
) -> Task | None:
    study, source = view.study, view.study.sources[number]
    analysis, whole, ask = study.analysis(number), study.proposals(number), study.protocol.ask
    if analysis is None or whole is None:
        return None
    file, decisions = study.automatic.file_proposals(number), adapted.decisions
    previous, is_learned = adapted.learned, adapted.learned_at == decisions
    readings = list(adapted.readings.values())
    bulk_edits = [e for e in study.log.in_force(Subject.BULK, number) if e.is_by(view.name)]

    def work(progress: Progress) -> tuple[Learned | None, list[Proposals]]:
        from qrsreview.analysis.types.learning import retype

        leads = SourcePasses(locator.recording(number), source, study.protocol).leads
        typable = ~inside(whole.samples, analysis.unreadable) & ~inside(whole.samples, analysis.vf)
        beats, learned, parts = whole.samples[typable], previous, list[Proposals]()
        if not is_learned:
            learned = _learn(leads, beats, confirmed_beats(readings, bulk_edits), previous)
        for start, stop in spans:
            progress(len(parts) / len(spans))
            part = whole.between(start, stop)
            if learned is not None:
                types = retype(leads, beats, learned.adaptation, start, stop)
                chosen = typable[slice(*whole.samples.searchsorted((start, stop)))]
                labels, sureness = part.labels.copy(), np.where(part.unsure, 0.0, 1.0)
                labels[chosen], sureness[chosen] = _in_own_symbols(types, learned)
                af = af_spans(part.samples[chosen], types.af, source.fs, stop)
                typed = retyped(part, labels, sureness, af, analysis, source, ask)
                part = replace(typed, rhythm=part.rhythm) if file and file.rhythm else typed
            # A view would keep the whole recording's beats in memory.
            parts.append(replace(part, samples=part.samples.copy()))
        return learned, parts

    def keep(result: tuple[Learned | None, list[Proposals]]) -> None:
        adapted.learned, adapted.learned_at = result[0], decisions
        adapted.stretches.update(zip(spans, result[1], strict=True))
        adapted.typed_at.update(dict.fromkeys(spans, decisions))
        study.automatic.note_change()

    return Task("", number, work, keep)


def _learn(
    leads: Sequence[Lead], beats: Samples, known: BeatList, previous: Learned | None
) -> Learned | None:
    from qrsreview.analysis.types.learning import learn

    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for label in known.labels.tolist():
        counts[BEAT_CLASSES[label]][label] += 1
    if not counts:
        return None
    symbols = {
        name: (max(used, key=used.__getitem__), max(used.values()) / used.total())
        for name, used in counts.items()
    }
    return Learned(learn(leads, beats, *known, previous.adaptation if previous else None), symbols)


def _in_own_symbols(types: BeatTypes, learned: Learned) -> tuple[Labels, Floats]:
    """The models know four classes, but a reader may call all of a recording's N beats L."""
    labels, sureness = types.labels.copy(), types.sureness.copy()
    for name, (symbol, share) in learned.symbols.items():
        members = types.labels == name
        labels[members] = symbol
        sureness[members] = np.minimum(sureness[members], share)
    return labels, sureness
