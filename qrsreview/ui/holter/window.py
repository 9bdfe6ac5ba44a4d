"""The window of the page view and the findings: its parts, wired to its actions."""

import numpy as np
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QCloseEvent
from PyQt6.QtWidgets import QComboBox, QMainWindow, QMenu

from qrsreview.analysis.findings import FindingKind
from qrsreview.spans import as_spans
from qrsreview.ui.actions import Actions, Handlers
from qrsreview.ui.dialogs.go_to import GoToDialog
from qrsreview.ui.dialogs.keys import show_keys
from qrsreview.ui.holter.findings_panel import FindingsPanel
from qrsreview.ui.holter.menus import MENUS, MOUSE, TOOLBAR
from qrsreview.ui.holter.page import Page
from qrsreview.ui.holter.state import HolterState
from qrsreview.ui.holter.strips import send_for_review, show_strip
from qrsreview.ui.holter.trend import Trend
from qrsreview.ui.messages import HintError, report, reporting
from qrsreview.ui.qt import present, signal
from qrsreview.ui.review.state import ReviewState
from qrsreview.ui.status_bar import StatusBar
from qrsreview.ui.widgets import column, fit_to_screen, frame, label, row, set_title

_GAIN_STEP = 1.25
_SHADES = {
    FindingKind.PAUSE: "threshold",
    FindingKind.V_RUN: "ventricular",
    FindingKind.S_RUN: "supraventricular",
    FindingKind.AF: "moved",
    FindingKind.VF: "threshold",
}


class HolterWindow(QMainWindow):
    """Opens at the place that is on the review screen."""

    review_wanted = signal()
    """A strip has been put on the review screen, which should come to the front."""
    closed = signal()
    """The window is about to be deleted."""

    def __init__(self, review: ReviewState) -> None:
        super().__init__()
        self.state = state = HolterState(review, self)
        self.commands = Actions(self, MENUS)
        self.status = StatusBar()
        self.setStatusBar(self.status)
        self.page, self.trend, self.findings = Page(state), Trend(state), FindingsPanel(state)
        self.recordings, self.caption = QComboBox(), label("", "muted")
        self._lay_out()
        self.commands.connect_all(self._handlers())
        self.commands.handled.connect(self._sync)
        self.page.clicked.connect(lambda sample: self._show_strip(sample, sample))
        self.page.customContextMenuRequested.connect(self._offer_menu)
        self.findings.changed.connect(self._show_findings)
        self.findings.chosen.connect(self._turn_to_finding)
        self.findings.opened.connect(self.commands["strip"].trigger)
        self.recordings.activated.connect(self._open_source)
        state.work.failed.connect(lambda error: report(self, error))
        state.changed.connect(self._sync)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1500, 900)
        self.follow_review()
        self.findings.refresh()

    def follow_review(self) -> None:
        """Turn to the recording and the place that are on the review screen."""
        review = self.state.review
        self._open_source(review.source, review.view.centre)

    def _lay_out(self) -> None:
        toolbar = self.commands.add_toolbar(TOOLBAR)
        sources = self.state.study.sources
        self.recordings.addItems(source.name for source in sources)
        self.recordings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.recordings.setAccessibleName("Recording")
        self.recordings.setMaximumWidth(240)
        present(toolbar.insertWidget(toolbar.actions()[0], self.recordings)).setVisible(
            len(sources) > 1
        )
        toolbar.insertWidget(self.commands["keys"], self.caption)
        self.page.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        ecg = column(self.page, self.trend, spacing=0)
        self.setCentralWidget(frame("", row(ecg, self.findings, spacing=1)))

    def _handlers(self) -> Handlers:
        paging, findings, commands = self.state.paging, self.findings, self.commands
        return {
            "previous": lambda: paging.move(-paging.rows),
            "next": lambda: paging.move(paging.rows),
            "first": lambda: paging.go_to_row(0),
            "last": lambda: paging.go_to_row(paging.all_rows),
            "go_to": self._go_to,
            "close": self.close,
            "kind_before": lambda: findings.choose_kind(findings.kinds.index(findings.kind) - 1),
            "kind_after": lambda: findings.choose_kind(findings.kinds.index(findings.kind) + 1),
            "finding_before": lambda: findings.choose(findings.place - 1),
            "finding_after": lambda: findings.choose(findings.place + 1),
            "by_time": lambda: findings.sort(commands["by_time"].isChecked()),
            "strip": lambda: self._show_strip(*self._selected()),
            "send": lambda: self._send(*self._selected(), self.findings.kind.value),
            "long_rows": lambda: paging.set_long_rows(commands["long_rows"].isChecked()),
            "gain_up": lambda: self._amplify(_GAIN_STEP),
            "gain_down": lambda: self._amplify(1 / _GAIN_STEP),
            "next_lead": self._next_lead,
            "keys": lambda: show_keys(self, MENUS, MOUSE),
        }

    def _open_source(self, number: int, sample: float = 0) -> None:
        self.recordings.setCurrentIndex(number)
        self.page.show_lead(self.state.study.sources[number].lead)
        self.state.open_source(number, sample)

    def _go_to(self) -> None:
        paging, recording = self.state.paging, self.state.recording
        sample = GoToDialog(self, paging, None if recording is None else recording.start_time).ask()
        paging.go_to_row(int(sample // paging.row_samples))

    def _amplify(self, factor: float) -> None:
        self.page.gain = min(max(self.page.gain * factor, 0.1), 20)
        self.page.update()

    def _next_lead(self) -> None:
        if (recording := self.state.recording) is not None:
            self.page.show_lead((self.page.lead + 1) % len(recording.leads))

    def _selected(self) -> tuple[int, int]:
        if (span := self.findings.selected) is None:
            raise HintError("Select a finding first, with the arrow keys or a click.")
        return span

    def _show_findings(self) -> None:
        findings, kind = self.findings.model.findings, self.findings.kind
        spans = as_spans() if findings is None else as_spans(np.column_stack(findings[:2]))
        self.trend.show_findings(spans, _SHADES.get(kind, "accent"))
        self.page.outlined = self.findings.selected
        self.page.update()

    def _turn_to_finding(self) -> None:
        paging = self.state.paging
        if (span := self.findings.selected) is not None and not paging.start <= span[0] <= span[
            1
        ] <= paging.stop:
            paging.centre_on(span[0])

    def _show_strip(self, start: int, stop: int) -> None:
        with reporting(self):
            show_strip(self.state.review, self.state.source.number, start, stop)
            self.review_wanted.emit()

    def _send(self, start: int, stop: int, what: str) -> None:
        state = self.state
        with reporting(self):
            note = f"{what} at {state.time_of(start)} in {state.source.name}"
            self.status.say(send_for_review(state.review, state.source.number, start, stop, note))
            self.findings.refresh()

    def _offer_menu(self, place: QPoint) -> None:
        if (sample := self.page.sample_at(QPointF(place))) is not None:
            menu = QMenu(self)
            menu.addAction("Show this strip", lambda: self._show_strip(sample, sample))
            menu.addAction(
                "Send this place for review", lambda: self._send(sample, sample, "Place")
            )
            menu.exec(self.page.mapToGlobal(place))
            menu.deleteLater()

    def _sync(self) -> None:
        state, recording = self.state, self.state.recording
        state.paging.clock_start = state.clock_start
        lead = "" if recording is None else f"{recording.leads[self.page.lead]}, "
        self.caption.setText(f"{lead}{state.paging.row_seconds:g} s a row   ")
        self.commands["next_lead"].setVisible(recording is not None and len(recording.leads) > 1)
        set_title(self, f"Pages and findings of {state.source.name} – {state.review.editor.name}")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.state.close()
        self.closed.emit()
