"""Cases from a database's annotation files, or from a study's settled segments."""

from pathlib import Path

from qrsreview.batch.jobs import Settings
from qrsreview.batch.tuning.cases import Case
from qrsreview.recordings.annotations import read_annotations_of
from qrsreview.spans import as_spans
from qrsreview.study.results.reference import all_verdicts, as_array, references
from qrsreview.study.sources.locator import RecordingLocator
from qrsreview.study.study import Study


def annotated_case(path: Path, reference: Path, settings: Settings) -> tuple[Case, list[str]]:
    """Give the recording with its reference, and the warnings from reading them."""
    recording = settings.open(path)
    truth = read_annotations_of(recording, reference)
    whole = as_array([(0, recording.n_samples)])
    case = Case(str(path), recording.lead(), truth.samples, whole, truth.unreadable, truth.flutter)
    return case, [*settings.warnings(recording), *truth.warnings]


def study_cases(study: Study) -> list[Case]:
    """Take every settled segment, however it came into the study."""
    locator = RecordingLocator(study)
    return [
        Case(
            reference.source.name,
            locator.recording(reference.source.number).lead(reference.source.lead),
            reference.beats.samples,
            as_spans([(segment.start, segment.stop) for segment in reference.readings]),
            as_array(reference.unreadable),
            as_array(reference.flutter),
        )
        for reference in references(study, all_verdicts(study), study.plan.segments)
        if reference.readings
    ]
