"""What this reader may see of the stretch on screen. Blindness is enforced here, in one place."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qrsreview.arrays import Samples
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.spans import as_spans
from qrsreview.study.protocol import Repeat, Segment
from qrsreview.study.reading import Reading, Span
from qrsreview.study.results.reference import as_array
from qrsreview.study.rhythm import RhythmSpan
from qrsreview.study.sampling.draws import slots_covering
from qrsreview.study.storage.log import Role
from qrsreview.ui.kernels import kernels_loaded
from qrsreview.ui.plot.ecg import Appearance
from qrsreview.ui.plot.energy import LONGEST_TRACE_SECONDS
from qrsreview.ui.plot.overview import Summary
from qrsreview.ui.review.distant import BeatsOfKind, DistantBeats
from qrsreview.ui.review.signals import Energy, SignalCache
from qrsreview.ui.review.state import ReviewState

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis

_LONGEST_MARKED_SECONDS = 60


@dataclass
class Display:
    appearance: Appearance = field(default_factory=Appearance)
    overlay: bool = False
    logarithmic: bool = False
    hints: bool = True
    other_leads: bool = True
    lead_names: tuple[str, ...] = ()
    """The other leads that the reader chose; none means the usual ones."""


class DoubtfulPlace(NamedTuple):
    sample: int
    is_beat: bool


class VisibleMarks:
    def __init__(self, review: ReviewState) -> None:
        self.review = review
        self._protocol = review.study.protocol
        grid = self._protocol.parameters.preset.grid_seconds
        self.display = Display(Appearance(square_seconds=grid))
        self.signals = SignalCache(review, self.display.appearance)
        self._blind_spans: dict[tuple[int, int], Samples] = {}
        self._distant: tuple[object, DistantBeats | None] = (None, None)

    def contents(self) -> object:
        """Give all that the strips are drawn from: equal contents make equal pictures."""
        review = self.review
        place = (review.queue, review.segment, review.recording, *vars(review.view).values())
        choices = (self.display.appearance, self.display, review.selection)
        settings = [value for choice in choices for value in vars(choice).values()]
        stretch = Segment(review.source, *review.view.samples())
        results = (review.study.analysis_at(stretch), review.study.detection_at(stretch))
        known = (kernels_loaded(), *map(id, results))
        return place, settings, known, self.readings(), self.rhythm(), review.span_start

    # Marks

    @property
    def _has_room_for_all(self) -> bool:
        longest = self._protocol.parameters.preset.scaled(_LONGEST_MARKED_SECONDS)
        return self.review.view.seconds <= longest

    def visible_slots(self) -> list[Segment]:
        """List the slots whose marks there is room for: all in view, or only the current one."""
        review, segment = self.review, self.review.segment
        start, stop = review.view.samples()
        if start < stop and self._has_room_for_all:
            slots = slots_covering(review.study.sources[review.source], self._protocol, start, stop)
            # A repeat lies on the slot of its first reading, and must not show that.
            return [segment if segment and slot.start == segment.start else slot for slot in slots]
        has_room = review.view.seconds <= 6 * self._protocol.seconds
        return [segment] if segment is not None and has_room else []

    def readings(self) -> list[tuple[Segment, Reading]]:
        """Give the reader's own marks in view, and the proposals where they may be shown."""
        shown = (slot for slot in self.visible_slots() if not self.is_withheld(slot))
        return [(slot, self.review.reading_of(slot)) for slot in shown]

    def is_withheld(self, slot: Segment) -> bool:
        """Whether a neighbour shows no marks: beside a blind segment, or blind and undecided."""
        review = self.review
        undecided = review.study.plan.is_blind(slot) and not review.reading_of(slot).status.finished
        return slot != review.segment and (review.blind or undecided)

    def distant_beats(self) -> list[BeatsOfKind]:
        """Give the beats of a view that is too wide for marks; none from a blind segment."""
        review, editor, segment = self.review, self.review.editor, self.review.segment
        if review.blind or review.recording is None:
            return []
        repeat = [(segment.start, segment.stop)] if isinstance(segment, Repeat) else []
        if self._distant[0] != (key := (editor, review.source, editor.revision, repeat)):
            beats, source = editor.current_beats(review.source), review.source
            gaps = [*editor.hidden_spans(source), *editor.unreadable_spans(source), *repeat]
            self._distant = key, None if beats is None else DistantBeats(beats, as_array(gaps))
        distant = self._distant[1]
        return [] if distant is None else distant.between(*review.view.samples())

    def rhythm(self) -> list[RhythmSpan]:
        """Give, whole, the spans in view. An adjudicator or a blind reader has only their own."""
        review = self.review
        if not self._protocol.ask.rhythm:
            return []
        if review.blind or review.editor.role is Role.ADJUDICATOR:
            return list(review.reading.rhythm)
        return review.editor.rhythm(review.source, *review.view.samples())

    # The detector

    def energy(self) -> Energy | str:
        """Give v1 and the threshold in view, or the reason why there are none."""
        review = self.review
        if review.blind:
            return "Blind segment: the detector is hidden."
        start, stop = review.view.samples()
        if review.view.seconds > LONGEST_TRACE_SECONDS or start == stop:
            return "Zoom in to see the QRS energy."
        detection = review.study.detection_at(Segment(review.source, start, stop))
        if review.recording is None or detection is None or not kernels_loaded():
            return "The QRS energy appears once beats are detected."
        energy = self.signals.energy(detection, start, stop)
        source = review.study.sources[review.source]
        for slot in filter(self.hides_hints, slots_covering(source, self._protocol, start, stop)):
            hidden = slice(max(slot.start - start, 0), slot.stop - start)
            energy.v1[hidden] = energy.threshold[hidden] = np.nan
        return energy

    def summary(self) -> Summary:
        review, study = self.review, self.review.study
        if (detection := study.detection(review.source)) is None:
            return Summary()
        if review.blind:
            return Summary(pyramid=detection.pyramid)
        if (key := (review.source, len(study.plan.rows))) not in self._blind_spans:
            segments = study.segments_in(review.source, 0, review.view.n_samples)
            blind = [(s.start, s.stop) for s in segments if study.plan.is_blind(s)]
            self._blind_spans[key] = as_spans(blind)
        analysis = study.analysis(review.source)
        return Summary(detection.beats, detection.pyramid, analysis, self._blind_spans[key])

    # Hints

    def hides_hints(self, slot: Segment) -> bool:
        return self.review.blind or self.review.study.plan.is_blind(slot)

    def unsure_beats(self, slot: Segment) -> list[int]:
        reading = self.review.reading_of(slot)
        if reading.status.finished:
            return []
        return [beat.sample for beat in reading.readable_beats if beat.unsure]

    def unreadable_hint(self, slot: Segment) -> list[Span]:
        return [] if self._analysis(slot) is None else self.review.editor.unreadable_hint(slot)

    def flutter_hint(self, slot: Segment) -> list[Span]:
        """List the time that looks like ventricular flutter or fibrillation."""
        if (analysis := self._analysis(slot)) is None:
            return []
        parts = analysis.vf.clip(slot.start, slot.stop)
        return [(start, stop) for start, stop in parts[parts[:, 0] < parts[:, 1]].tolist()]

    def doubtful_places(self, slot: Segment) -> list[DoubtfulPlace]:
        """List the doubts that are still open, but for those within a hint about a stretch."""
        if (analysis := self._analysis(slot)) is None:
            return []
        from qrsreview.analysis.doubt import DOUBTFUL

        doubt = analysis.doubt
        within = slice(*doubt.places.searchsorted((slot.start, slot.stop)))
        if not (marked := doubt.scores[within] >= DOUBTFUL).any():
            return []
        columns = (doubt.places[within][marked].tolist(), doubt.is_beat[within][marked].tolist())
        reading = self.review.reading_of(slot)
        parts = [*self.unreadable_hint(slot), *self.flutter_hint(slot), *reading.unreadable]
        return [
            place
            for place in map(DoubtfulPlace, *columns)
            if not any(start <= place.sample < stop for start, stop in parts)
            and not self._is_answered(place, slot, reading)
        ]

    def _analysis(self, slot: Segment) -> "Analysis | None":
        hidden = self.hides_hints(slot) or not self.display.hints
        return None if hidden else self.review.study.analysis_at(slot)

    def _is_answered(self, place: DoubtfulPlace, slot: Segment, reading: Reading) -> bool:
        """Whether the reader has deleted the doubted beat, or marked the missing one."""
        if place.is_beat:
            return any(beat.sample == place.sample for beat in reading.deleted)
        reach = tolerance_samples(self.review.study.sources[slot.source].fs)
        placed = (beat for beat in reading.beats if beat.origin != "accepted")
        return any(abs(beat.sample - place.sample) <= reach for beat in placed)
