"""One lead under inspection: what is known of it. `steps.py` works out the rest. No Qt here."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from qrsreview.detection.detector import Detector
from qrsreview.detection.lead import Lead
from qrsreview.detection.parameters import PAPER, Parameters
from qrsreview.detection.pyramid import Pyramid
from qrsreview.detection.result import Detection
from qrsreview.detection.table import DEFAULT_DETECTOR, DETECTORS
from qrsreview.errors import UserError
from qrsreview.ui.inspect.mismatches import Mismatches
from qrsreview.ui.inspect.passes import Pass, match_window, settings_of
from qrsreview.ui.inspect.reference import ReferenceFile
from qrsreview.ui.inspect.wrong_types import TypedBeats, TypeScore

if TYPE_CHECKING:
    from qrsreview.analysis.result import Analysis

STANDARD = DEFAULT_DETECTOR
"""Run even while hidden: it gives the overview, and the other detectors are set against it."""


class Inspection:
    def __init__(self, lead: Lead, parameters: Parameters) -> None:
        self.lead = lead
        self.plugin: Detector | None = None
        """The user's own detector; one that a study names is here but not runnable."""
        self.shown = [STANDARD]
        self.parameters = parameters
        """Those on the sliders."""
        self.requested = parameters
        """Those with which the whole lead is to be run."""
        self.ready: set[str] = set()
        """The detectors whose code is loaded."""
        self.passes: dict[str, Pass] = {}
        self.problems: dict[str, str] = {}
        """Why a plug-in's last pass failed. It is not run again until something changes."""
        self.pyramid: Pyramid | None = None
        self.analysis: Analysis | None = None
        self.preset_warning: str | None = None
        """Empty once the preset is known to fit."""
        self.reference: ReferenceFile | None = None
        self.scores: WeakKeyDictionary[Pass, Mismatches] = WeakKeyDictionary()
        self.differences: WeakKeyDictionary[Pass, Mismatches] = WeakKeyDictionary()
        """Against the standard detector."""
        self.types_shown = False
        self.test_file: ReferenceFile | None = None
        self.type_score: TypeScore | None = None

    def on(self, lead: Lead, parameters: Parameters) -> "Inspection":
        """Start afresh on another lead or with another preset, keeping what the user chose."""
        other = Inspection(lead, parameters)
        other.plugin, other.shown, other.ready = self.plugin, self.shown, self.ready
        other.reference, other.test_file = self.reference, self.test_file
        other.types_shown = self.types_shown
        other.pyramid = self.pyramid if lead is self.lead else None
        return other

    @property
    def detectors(self) -> dict[str, Detector]:
        return ({self.plugin.name: self.plugin} if self.plugin else {}) | DETECTORS

    @property
    def tolerance(self) -> int:
        return match_window(self.lead, self.parameters)

    @property
    def defaults(self) -> Parameters:
        return replace(PAPER, preset=self.parameters.preset)

    @property
    def settled(self) -> bool:
        """Whether every whole pass on screen is of the code and the sliders as they are now."""
        return not any(self.is_preview(name) for name in self.shown if name in self.passes)

    @property
    def typed(self) -> TypedBeats | None:
        """The beats whose types are checked: the test file's, or else the analysis's."""
        if (file := self.test_file) is not None:
            return TypedBeats(file.path.name, file.annotations.samples, file.annotations.labels)
        if self.analysis is not None:
            return TypedBeats("Analysis", self.analysis.beats, self.analysis.labels)
        return None

    def pass_with(self, name: str | None, parameters: Parameters) -> Pass | None:
        """Give a detector's whole pass, if it is the one that these parameters would give."""
        if name is None or (result := self.passes.get(name)) is None:
            return None
        detector = self.detectors[name]
        holds = not detector.runnable or result.settings == settings_of(detector, parameters)
        return result if holds else None

    def is_preview(self, name: str) -> bool:
        """Tell whether a view must estimate the long-range state, for want of a whole pass."""
        return self.pass_with(name, self.parameters) is None

    def score(self, result: Pass | None) -> Mismatches | None:
        return None if result is None else self.scores.get(result)

    def use_stored(self, detection: Detection) -> None:
        """Take a study's pass. A plug-in may have changed since, so one that can run does."""
        detector = self.detectors[detection.detector]
        settings = settings_of(detector, detection.parameters) if detector.built_in else None
        if detection.pyramid is not None or detector.name != STANDARD:
            self.keep_pass(detector.name, Pass(detection, settings))

    def keep_pass(self, name: str, result: Pass) -> None:
        if result.earlier is not None:
            result.earlier.earlier = result.earlier.change = None
        self.passes[name] = result
        self.pyramid = self.pyramid or result.detection.pyramid
        if name == STANDARD:
            self.differences = WeakKeyDictionary()

    def set_parameters(self, parameters: Parameters) -> None:
        """Move the sliders, unless the sampling rate or the plug-in's limits forbid it."""
        highest = self.lead.fs / 2 / parameters.preset.speed
        if parameters.high_hz >= highest and parameters.high_hz != self.parameters.high_hz:
            raise UserError(f"The band must end below {highest:g} Hz, half the sampling rate.")
        if self.plugin is not None:
            for parameter in self.plugin.parameters:
                parameter.value(parameters)
        self.parameters = parameters

    def request(self, parameters: Parameters) -> None:
        """Ask for whole passes. What they gain and lose replaces what was gained and lost."""
        self.requested, self.problems = parameters, {}
        if not all(self.pass_with(name, parameters) for name in self.passes):
            for result in self.passes.values():
                result.earlier = result.change = None

    def use_plugin(self, plugin: Detector) -> None:
        """Take another plug-in, or a newer version of the same one."""
        if self.plugin is not None and self.plugin.name != plugin.name:
            self.passes.pop(self.plugin.name, None)
            self.shown = [plugin.name if name == self.plugin.name else name for name in self.shown]
        self.plugin = plugin
        if plugin.runnable:
            self.parameters = _suited_to(plugin, self.parameters)
            self.request(_suited_to(plugin, self.requested))

    def use_reference(self, reference: ReferenceFile | None) -> None:
        self.reference, self.scores, self.type_score = reference, WeakKeyDictionary(), None

    def use_test_file(self, file: ReferenceFile | None) -> None:
        self.test_file, self.type_score = file, None

    def keep_type_score(
        self, reference: ReferenceFile, test_file: ReferenceFile | None, score: TypeScore
    ) -> None:
        """Drop a score whose files were replaced while it was being worked out."""
        if reference is self.reference and test_file is self.test_file:
            self.type_score = score


def _suited_to(plugin: Detector, parameters: Parameters) -> Parameters:
    """Drop the values of keyword arguments that a plug-in does not have, or would refuse."""
    suited = replace(parameters, plugin=())
    for parameter in plugin.parameters:
        with suppress(UserError):
            suited = parameter.changed(suited, parameter.value(parameters))
    return suited
