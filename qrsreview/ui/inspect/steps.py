"""The work that an inspection still needs, the most urgent first. Only a first step is valid."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from qrsreview.analysis.warming import HINTS, part_for
from qrsreview.detection.detector import Detector
from qrsreview.detection.fit import preset_warning
from qrsreview.detection.lead import Lead
from qrsreview.errors import UserError
from qrsreview.progress import Progress
from qrsreview.ui.inspect.inspection import STANDARD, Inspection
from qrsreview.ui.inspect.mismatches import find_mismatches
from qrsreview.ui.inspect.passes import run_pass
from qrsreview.ui.inspect.wrong_types import score_types
from qrsreview.ui.kernels import load_kernels
from qrsreview.ui.workers import Step

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis


def detection_steps(inspection: Inspection) -> Iterator[Step]:
    lead, preset = inspection.lead, inspection.parameters.preset
    if inspection.preset_warning is None:
        keep = partial(setattr, inspection, "preset_warning")
        yield Step("Checking the heart rate", lambda _: preset_warning(lead, preset) or "", keep)
    needed = [inspection.detectors[name] for name in dict.fromkeys([STANDARD, *inspection.shown])]
    for detector in needed:
        if detector.name not in inspection.ready:
            load = partial(_load, detector)
            yield Step("Preparing the detector", load, inspection.ready.add)
    for detector in needed:
        done = inspection.pass_with(detector.name, inspection.requested)
        if detector.runnable and not done and detector.name not in inspection.problems:
            yield _pass_step(inspection, detector)
        if detector.name in inspection.shown and detector.name in inspection.passes:
            yield from _comparison_steps(inspection, detector.name)


def analysis_steps(inspection: Inspection) -> Iterator[Step]:
    lead, typed, reference = inspection.lead, inspection.typed, inspection.reference
    if typed is not None and reference is not None and inspection.type_score is None:
        work = partial(score_types, reference, typed, lead.n_samples, inspection.tolerance)
        files = reference, inspection.test_file
        yield Step("Comparing types", work, partial(inspection.keep_type_score, *files))
    if inspection.analysis is None and inspection.parameters.preset.analysed:
        keep = partial(setattr, inspection, "analysis")
        yield Step("Analysing types and signal quality", partial(_analyse, lead), keep)


def _pass_step(inspection: Inspection, detector: Detector) -> Step:
    name, parameters = detector.name, inspection.requested
    work = partial(
        run_pass,
        detector,
        inspection.lead,
        parameters,
        base=inspection.pass_with(detector.builds_on, parameters),
        earlier=inspection.passes.get(name),
        pyramid=name == STANDARD and inspection.pyramid is None,
    )

    def note_problem(error: UserError) -> None:
        inspection.problems[name] = str(error)

    keep, fail = partial(inspection.keep_pass, name), None if detector.built_in else note_problem
    return Step(f"Finding beats ({detector.label})", work, keep, fail)


def _comparison_steps(inspection: Inspection, name: str) -> Iterator[Step]:
    result, tolerance = inspection.passes[name], inspection.tolerance
    if (reference := inspection.reference) is not None:
        for each in filter(None, (result, result.earlier)):
            if each not in inspection.scores:
                whole = (each.detection.beats, 0, inspection.lead.n_samples, tolerance)
                keep = partial(inspection.scores.__setitem__, each)
                yield Step("Scoring", partial(reference.score, *whole), keep)
    if name != STANDARD and result not in inspection.differences:
        pair = (inspection.passes[STANDARD].detection.beats, result.detection.beats)
        yield Step(
            "Comparing the detectors",
            lambda progress: find_mismatches(*pair, tolerance, progress=progress),
            partial(inspection.differences.__setitem__, result),
        )


def _load(detector: Detector, progress: Progress) -> str:
    load_kernels(progress, part_for(detector.name))
    return detector.name


def _analyse(lead: Lead, progress: Progress) -> "Analysis":
    load_kernels(progress, HINTS)
    from qrsreview.analysis.run import analyse

    return analyse(lead, progress=progress)
