"""Algorithms against the reviewed random segments: the estimates that a study exists for."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qrsreview.arrays import Mask, Samples
from qrsreview.progress import Progress, ignore_progress, part_of
from qrsreview.scoring.counts import Counts
from qrsreview.scoring.intervals import difference
from qrsreview.scoring.measures import Measures, SegmentCounts
from qrsreview.study.protocol import Kind, Segment
from qrsreview.study.reading import Reading, Status
from qrsreview.study.results.algorithms import (
    PROPOSALS,
    Algorithm,
    distinctly_named,
    proposals_algorithm,
)
from qrsreview.study.results.reference import Verdicts, references
from qrsreview.study.results.tallies import QRS, Tallies, tally_algorithm
from qrsreview.study.sampling.weights import SampleDesign
from qrsreview.study.study import Study

ALL, BLIND, ASSISTED = "all", "blind", "assisted"


class Scored(NamedTuple):
    """What is scored."""

    algorithm: str
    event: str
    """`QRS`, a type of beat, or a rhythm with WFDB's bracket, as in `(AFIB`."""

    @property
    def is_rhythm(self) -> bool:
        return self.event.startswith("(")


class Score(NamedTuple):
    scored: Scored
    group: str
    segments: int
    counts: Counts
    """As seen in the sample, with no weights; for a rhythm, in seconds."""
    measures: Measures


class Contrast(NamedTuple):
    """The measures of the first less those of the second, in points."""

    event: str
    first: str
    second: str
    measures: Measures


class Forecast(NamedTuple):
    algorithm: str
    width: float
    """Of F1's interval, in points."""
    wanted: float
    more_segments: int | None
    """None if even reading everything would not do."""


class StudyScore:
    """The counts in each settled random segment, and the estimates that follow from them."""

    def __init__(
        self,
        study: Study,
        verdicts: Verdicts,
        algorithms: Sequence[Algorithm],
        tolerance_seconds: float | None = None,
        progress: Progress = ignore_progress,
    ) -> None:
        self.study, self.verdicts, self.design = study, verdicts, SampleDesign(study)
        self.tolerance_seconds = tolerance_seconds or study.protocol.parameters.preset.match_seconds
        self.references = references(study, verdicts, study.plan.of_kind(Kind.RANDOM))
        readings = {s: r for reference in self.references for s, r in reference.readings.items()}
        self.draw = self.design.draw(list(readings))
        self.sources = np.array([segment.source for segment in readings], np.int64)
        """The recording of each row of counts."""
        self._readable = np.array([r.status is Status.ACCEPTED for r in readings.values()], bool)
        self._typed = np.array([_is_typed_sample(study, *each) for each in readings.items()], bool)
        self._blind = np.array([was_read_blind(study, *each) for each in readings.items()], bool)
        self.algorithms = distinctly_named(algorithms)
        protocol = study.protocol
        if (protocol.ask.types and self._typed.any()) or protocol.blind_share or protocol.all_leads:
            self.algorithms += filter(None, [proposals_algorithm(study)])
        self.tallies: dict[str, Tallies] = {}
        self.counts: dict[Scored, SegmentCounts] = {}
        for done, algorithm in enumerate(self.algorithms):
            step = part_of(progress, done / len(self.algorithms), (done + 1) / len(self.algorithms))
            self._add(algorithm, step)

    def _add(self, algorithm: Algorithm, progress: Progress) -> None:
        protocol, name = self.study.protocol, algorithm.name
        tallies = self.tallies[name] = tally_algorithm(
            algorithm, self.references, protocol.ask, self.tolerance_seconds, progress
        )
        for event, rows in tallies.beats.items():
            # A reading of format 1 was not asked for types.
            asked = rows if event == QRS else rows * self._typed[:, None]
            edges = 2 * self.tolerance_seconds / protocol.seconds if event == QRS else 0
            if event == QRS or self._typed.any():
                self.counts[Scored(name, event)] = SegmentCounts.of_beats(asked, self.draw, edges)
        for rhythm, rows in tallies.rhythms.items():
            whole = protocol.seconds
            self.counts[Scored(name, f"({rhythm}")] = SegmentCounts(rows, self.draw, whole, whole)

    @property
    def scored(self) -> list[Scored]:
        """List by event. The proposals' positions are a detector's, unless all leads made them."""
        listed = [s for s in self.counts if s != (PROPOSALS, QRS) or self.study.protocol.all_leads]
        events = list(dict.fromkeys(each.event for each in listed))
        return sorted(listed, key=lambda each: (each.is_rhythm, events.index(each.event)))

    def score(self, scored: Scored, group: str, rows: Samples, measures: Measures) -> Score:
        """Put the sums of some rows beside their measures."""
        totals = np.rint(self.counts[scored].rows[rows].sum(axis=0)).astype(int).tolist()
        counted = self._readable[rows] & (self._typed[rows] | (scored.event == QRS))
        return Score(scored, group, int(counted.sum()), Counts(*totals), measures)

    def scores(self) -> Iterator[Score]:
        """Score everything; where some segments are blind, those and the rest separately too."""
        for scored in self.scored:
            for group, members in self._groups().items():
                measures = self.counts[scored].as_sample(members).measures()
                yield self.score(scored, group, np.flatnonzero(members), measures)

    def differences(self) -> Iterator[Contrast]:
        for first, second in combinations(self.scored, 2):
            if first.event == second.event:
                measures = self.counts[first].less(self.counts[second])
                yield Contrast(first.event, first.algorithm, second.algorithm, measures)

    def sway(self) -> Iterator[Contrast]:
        """Tell how much better the proposals score where the readers saw them."""
        if self._blind.all() or not self._blind.any():
            return
        for scored, counts in self.counts.items():
            if scored.algorithm == PROPOSALS:
                seen, unseen = (counts.as_sample(m).measures() for m in (~self._blind, self._blind))
                gaps = (a and b and difference(a, b) for a, b in zip(seen, unseen, strict=True))
                yield Contrast(scored.event, ASSISTED, BLIND, Measures(*gaps))

    def forecasts(self, width: float | None = None) -> Iterator[Forecast]:
        """Say what would narrow F1's interval to a width; by default, to half of what it is."""
        read = int(self.draw.read.sum())
        for scored in self.scored:
            counts = self.counts[scored]
            if scored.event == QRS and (f1 := counts.measures().f1) is not None:
                wanted = width or (f1.high - f1.low) / 2
                needed = counts.segments_for(wanted, self.design.drawn_after)
                yield Forecast(scored.algorithm, f1.high - f1.low, wanted, needed and needed - read)

    def _groups(self) -> dict[str, Mask]:
        groups = {ALL: np.ones(len(self._blind), bool)}
        if self.study.protocol.blind_share:
            groups |= {BLIND: self._blind, ASSISTED: ~self._blind}
        return groups


def _is_typed_sample(study: Study, segment: Segment, reading: Reading) -> bool:
    """What was read in format 1 gets types only where it looked ectopic, which would bias them."""
    earlier = study.log.history(segment) if study.began_in_format_1 else []
    return reading.typed and all(e.reading.typed for e in earlier if e.reading.status.finished)


def was_read_blind(study: Study, segment: Segment, reading: Reading) -> bool:
    """Tell from the marks themselves: merged copies may have listed one slot in two ways."""
    if reading.deleted or any(b.proposed is not None or b.proposed_label for b in reading.beats):
        return False
    if study.plan.is_blind(segment) or not study.protocol.blind_share:
        return study.plan.is_blind(segment)
    proposals = study.proposals(segment.source)
    return proposals is not None and len(proposals.between(*segment[1:]).samples) > 0
