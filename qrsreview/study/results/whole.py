"""All of a recording: what was reviewed where something was, and automatic results elsewhere."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrsreview.arrays import Labels, Mask, Samples
from qrsreview.detection.pyramid import BIN_SAMPLES
from qrsreview.errors import UserError
from qrsreview.labels import FLUTTER_RHYTHMS, UNTYPED
from qrsreview.scoring.matching import tolerance_samples
from qrsreview.spans import as_spans, inside, outside, spans_of
from qrsreview.study.editing.bulk import DELETED, UNTOUCHED, agreed_bulk_labels
from qrsreview.study.editing.drawn import agreed_drawn_rhythm
from qrsreview.study.proposing.analysis_parts import analysis_parts
from qrsreview.study.proposing.automatic import DETECTION
from qrsreview.study.proposing.proposals import Proposals, from_analysis, from_file
from qrsreview.study.reading import Span
from qrsreview.study.results.reference import Reference, as_array, flutter_spans
from qrsreview.study.rhythm import RhythmSpan, clipped, lay_over, without
from qrsreview.study.storage.pieces import read_joined, read_pieces
from qrsreview.study.study import Study

PROVENANCES = AUTOMATIC, BULK, REVIEWED = ("automatic", "bulk", "reviewed")
_BEATS_A_PIECE = 100_000


class WholeBeats(NamedTuple):
    samples: Samples
    labels: Labels
    provenances: NDArray[np.uint8]
    """Indices into `PROVENANCES`."""


class _AutomaticPart(NamedTuple):
    proposals: Proposals
    untrusted: Samples
    """The spans that the analysis calls unreadable."""
    vf: Samples


class _AutomaticTime(NamedTuple):
    missing: Samples
    untrusted: Samples
    """Outside the settled segments, as is `vf`."""
    vf: Samples
    rhythm: list[RhythmSpan]
    """Before readers have had their say."""


class WholeRecording:
    """Only one part of a long recording's beats is in memory at a time."""

    def __init__(self, study: Study, reference: Reference) -> None:
        self.study, self.reference, self.source = study, reference, reference.source
        self._reviewed = as_spans([(s.start, s.stop) for s in reference.readings])
        # A study begun in format 1 goes on exporting what it did, which knew no analysis.
        parts = {} if study.began_in_format_1 else analysis_parts(self.source, study.protocol)
        is_analysed = all(study.has_arrays(self.source.number, name) for name in parts)
        self._names = list(parts) if parts and is_analysed else [DETECTION]
        self._drawn = agreed_drawn_rhythm(study, self.source.number)
        self._latest: dict[str, _AutomaticPart] = {}

    def pieces(self) -> Iterator[WholeBeats]:
        """Yield the beats in order of time. None lies in unreadable time."""
        reviewed = self.reference.beats
        left_out = as_spans(
            np.vstack([self._overruled(), self.unreadable, self._automatic.untrusted])
        )
        for proposals, *_ in self._parts():
            bulk = agreed_bulk_labels(self.study, self.source.number, proposals.samples)
            for first in range(0, max(len(bulk), 1), _BEATS_A_PIECE):
                piece = slice(first, last := first + _BEATS_A_PIECE)
                samples, touched = proposals.samples[piece], bulk[piece] != UNTOUCHED
                labels = np.where(touched, bulk[piece], proposals.labels[piece])
                keep = (labels != DELETED) & ~inside(samples, left_out)
                stop = proposals.samples[last] if last < len(bulk) else proposals.stop
                own = reviewed.between(samples[0] if first else proposals.start, stop)
                places = np.searchsorted(samples[keep], own.samples)
                yield WholeBeats(
                    np.insert(samples[keep], places, own.samples),
                    np.insert(labels[keep], places, own.labels),
                    np.insert(touched[keep].astype(np.uint8), places, PROVENANCES.index(REVIEWED)),
                )

    @cached_property
    def unreadable(self) -> Samples:
        """Rows of (start, stop): marked by a reader, missing, or untrusted and never reviewed."""
        # These look like noise or a loose lead, so a reader's word overrules the analysis.
        named = [s[:2] for s in self._drawn.spans if s.name in ("ASYS", *FLUTTER_RHYTHMS)]
        untrusted = outside(self._automatic.untrusted, as_array(named))
        marked = as_array(self.reference.unreadable)
        return as_spans(np.vstack([marked, self._automatic.missing, untrusted]))

    @property
    def flutter(self) -> Samples:
        """The time in ventricular flutter or fibrillation, also where rhythm was not asked."""
        is_asked = self.study.protocol.ask.rhythm
        return as_array(flutter_spans(self.rhythm)) if is_asked else self._automatic.vf

    @cached_property
    def rhythm(self) -> list[RhythmSpan]:
        spans = self._drawn.over(self._automatic.rhythm, 0, self.source.n_samples)
        settled = self.reference.rhythm
        for start, stop in self._reviewed.tolist() if spans or settled else ():
            lay_over(spans, start, stop, settled)
        return without(spans, self.unreadable.tolist())

    def spans(self) -> list[tuple[int, int, str | None, str]]:
        """List (start, stop, rhythm or None if unreadable, provenance), in order of time."""
        drawn = [span[:2] for span in self._drawn.spans]
        provenances = [RhythmSpan(0, self.source.n_samples, AUTOMATIC)]
        for name, spans in ((BULK, drawn), (REVIEWED, self._reviewed.tolist())):
            for start, stop in spans:
                lay_over(provenances, start, stop, [RhythmSpan(start, stop, name)])
        marked = as_array(self.reference.unreadable)
        rows: list[tuple[int, int, str | None, str]] = [
            (start, stop, None, provenance)
            for provenance, spans in (
                (REVIEWED, marked),
                (AUTOMATIC, outside(self.unreadable, marked)),
            )
            for start, stop in np.asarray(spans).tolist()
        ]
        for start, stop, name in self.rhythm:
            rows += [
                (a, b, name, provenance) for a, b, provenance in clipped(provenances, start, stop)
            ]
        return sorted(rows, key=lambda row: row[0])

    @cached_property
    def _automatic(self) -> _AutomaticTime:
        dead, untrusted, vf = self._dead_bins(), [], []
        rhythm: list[RhythmSpan] = []
        for proposals, spans, flutter in self._parts():
            untrusted.append(spans)
            vf.append(flutter)
            lay_over(rhythm, proposals.start, proposals.stop, proposals.rhythm)
            if dead.any():
                self._revive(dead, proposals.samples)
        bins = self.reference.beats.samples // BIN_SAMPLES
        dead[bins[bins < len(dead)]] = False
        missing = np.minimum(spans_of(dead) * BIN_SAMPLES, self.source.n_samples)
        doubted, unseen_vf = (
            outside(as_spans(np.vstack(s)), self._reviewed) for s in (untrusted, vf)
        )
        return _AutomaticTime(missing, doubted, unseen_vf, rhythm)

    def _dead_bins(self) -> Mask:
        """Find where the signal is missing or constant, to the width of the pyramid's bins."""
        if self.study.protocol.all_leads:
            return np.zeros(0, bool)
        pieces = read_pieces(
            self.study, self.source.number, DETECTION, ["pyramid_low", "pyramid_high"]
        )
        dead = [~(piece["pyramid_high"] > piece["pyramid_low"]) for piece in pieces if piece]
        return np.concatenate([np.zeros(0, bool), *dead])

    def _revive(self, dead: Mask, proposed: Samples) -> None:
        """A bin that holds a beat is not missing."""
        beats = proposed[inside(proposed, spans_of(dead) * BIN_SAMPLES)]
        kept = agreed_bulk_labels(self.study, self.source.number, beats) != DELETED
        dead[beats[kept & ~inside(beats, self._overruled())] // BIN_SAMPLES] = False

    def _parts(self) -> Iterator[_AutomaticPart]:
        for name in self._names:
            if name not in self._latest:
                self._latest.clear()
                self._latest[name] = self._read_part(name)
            yield self._latest[name]

    def _read_part(self, name: str) -> _AutomaticPart:
        study, source, ask = self.study, self.source, self.study.protocol.ask
        file, none = study.automatic.file_proposals(source.number), as_array([])
        if name != DETECTION and (analysis := study.automatic.analysis_part(source.number, name)):
            # The beats of a file that types them are someone's reading, and stay.
            is_read = file is not None and file.labels is not None
            spans = (none, none) if is_read else (analysis.unreadable, analysis.vf)
            return _AutomaticPart(from_analysis(analysis, source, ask, file), *spans)
        if file is not None and file.labels is not None:
            return _AutomaticPart(from_file(file, source, ask), none, none)
        found = read_joined(study, source.number, DETECTION, ["beats"])
        beats = file.samples if file else found["beats"] if found else None
        if beats is None:
            raise UserError(f"Beats have not been detected in {source.name} yet.")
        label = "N" if study.began_in_format_1 else UNTYPED
        return _AutomaticPart(Proposals.alike(0, source.n_samples, beats, label), none, none)

    def _overruled(self) -> Samples:
        """Give the spans in which proposals give way to a reading."""
        spans: list[Span] = []
        reach = tolerance_samples(self.study.protocol.adult_rate(self.source.fs))
        # A beat on a segment's edge may be proposed just outside it and marked just inside.
        for (_, start, stop), reading in self.reference.readings.items():
            ends = (*reading.readable_beats[:1], *reading.readable_beats[-1:])
            placed = (beat.sample for beat in ends if beat.origin != "accepted")
            spans += [(start, stop), *((sample - reach, sample + reach + 1) for sample in placed)]
        return as_spans(spans)
