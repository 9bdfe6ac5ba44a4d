"""An annotation file to compare with: the reference, or an algorithm's output. No Qt here."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from qrsreview.arrays import Samples
from qrsreview.detection.detector import Detector, Traces
from qrsreview.errors import UserError
from qrsreview.progress import Progress, ignore_progress
from qrsreview.recordings.annotations import Annotations, annotation_path, read_annotations_of
from qrsreview.recordings.recording import Recording
from qrsreview.spans import inside
from qrsreview.ui.inspect.mismatches import Mismatches, between, find_mismatches
from qrsreview.words import counted

if TYPE_CHECKING:
    from qrsreview.export.figure_panels import Panel

_USUAL_EXTENSIONS = ("atr", "qrs", "ann")


@dataclass(frozen=True, eq=False)
class ReferenceFile:
    path: Path
    annotations: Annotations

    @property
    def unscored_spans(self) -> Samples:
        return np.concatenate([self.annotations.unreadable, self.annotations.flutter])

    def unscored(self, beats: Samples) -> Samples:
        return beats[inside(beats, self.unscored_spans)]

    def score(
        self,
        beats: Samples,
        start: int,
        stop: int,
        tolerance: int,
        progress: Progress = ignore_progress,
    ) -> Mismatches:
        """Find the false and missed beats from `start` up to `stop`."""
        known = self.annotations
        pair = (between(known.samples, start, stop), between(beats, start, stop))
        return find_mismatches(*pair, tolerance, known.unreadable, known.flutter, progress)


def read_reference(path: Path, recording: Recording) -> ReferenceFile:
    found = read_annotations_of(recording, path)
    count = len(between(found.samples, 0, recording.n_samples))
    if not count:
        raise UserError(f"{path} holds no beats within {recording.name}.")
    kept = replace(found, samples=found.samples[:count], labels=found.labels[:count])
    if late := len(found.samples) - count:
        note = f"Left out {counted(late, 'beat')} of {path.name}, past the recording's end."
        kept = replace(kept, warnings=(*kept.warnings, note))
    return ReferenceFile(_plain(path), kept)


def panel_of(
    detector: Detector, traces: Traces, reference: ReferenceFile | None, tolerance: int
) -> "Panel":
    """Give a figure's panel. The traces should reach a few beats past it, to match its edges."""
    from qrsreview.export.figure_panels import Panel

    if reference is None:
        return Panel(detector, traces)
    errors = reference.score(traces.beats, traces.start, traces.stop, tolerance)
    return Panel(detector, traces, errors.extra, errors.lacking, reference.unscored(traces.beats))


def references_beside(recording: Recording) -> list[Path]:
    paths = (annotation_path(recording, extension) for extension in _USUAL_EXTENSIONS)
    return [_plain(path) for path in paths if path.is_file()]


def _plain(path: Path) -> Path:
    """Spell a file's folder in one way. The name stays, since it tells the format."""
    return path.parent.resolve() / path.name
