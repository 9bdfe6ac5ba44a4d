"""The heart rate of the whole recording, with the page and the listed findings on it."""

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter, QPixmap, QWheelEvent

from qrsreview.arrays import Floats, Samples
from qrsreview.spans import as_spans
from qrsreview.study.editing.findings import HolterReport
from qrsreview.ui import theme
from qrsreview.ui.holter.state import HolterState
from qrsreview.ui.plot.canvas import RIGHT, Canvas
from qrsreview.ui.plot.curves import Curve, runs_of
from qrsreview.ui.plot.lane import GUTTER
from qrsreview.ui.plot.overview import Overview, Summary
from qrsreview.ui.theme import colour

_FINDINGS_HEIGHT = 7


class Trend(Overview):
    """Unlike the review's overview, it takes no rate across time that cannot be seen."""

    def __init__(self, state: HolterState) -> None:
        super().__init__(state.paging)
        self._state = state
        self._findings, self._shade = as_spans(), ""
        self._picture = QPixmap(), QPixmap()
        """The bare axis, and the same with the report on it."""
        self.setFixedHeight(78)
        state.changed.connect(self.update)

    def show_findings(self, spans: Samples, shade: str) -> None:
        """Call this with each report. `shade` names a colour of the theme."""
        self._findings, self._shade, self._picture = spans, shade, (QPixmap(), QPixmap())
        self.update()

    def summary(self) -> Summary:
        return Summary()

    def summary_picture(self) -> QPixmap:
        ground, report = super().summary_picture(), self._state.report
        if self._picture[0] is not ground:
            picture = ground.copy()
            if report is not None:
                with QPainter(picture) as painter:
                    painter.setFont(self.font())
                    self._draw_report(Canvas(painter, self.area, self.extent()), report)
            self._picture = ground, picture
        return self._picture[1]

    def _draw_report(self, canvas: Canvas, report: HolterReport) -> None:
        top, bottom = canvas.area.top(), canvas.area.bottom()
        lost, listed = self._share(report.unreadable) > 0.5, self._share(self._findings) > 0
        for first, last in runs_of(lost):
            box = QRectF(GUTTER + first, top, last - first, bottom - top)
            canvas.painter.fillRect(box, colour(theme.current().faint, 0.35))
        for first, last in runs_of(listed):
            box = QRectF(GUTTER + first, top, last - first + 1, _FINDINGS_HEIGHT - 2)
            canvas.painter.fillRect(box, colour(getattr(theme.current(), self._shade)))
        centres, rates = report.trend
        if np.isfinite(rates).any():
            low, high = np.nanmin(rates) // 10 * 10, np.nanmax(rates) // 10 * 10 + 10
            room = (high - low) / (bottom - top - _FINDINGS_HEIGHT - 4)
            canvas.values = low - 4 * room, high + _FINDINGS_HEIGHT * room
            canvas.curve(Curve(centres, rates), theme.current().muted, 0.8)
            for rate, text in (
                (low, f"{low:.0f}"),
                ((low + high) / 2, "bpm"),
                (high, f"{high:.0f}"),
            ):
                canvas.text(GUTTER - 7, canvas.y(float(rate)), text, theme.current().muted, RIGHT)

    def _share(self, spans: Samples) -> Floats:
        """Give the share of each column that sorted spans cover."""
        edges = np.linspace(*self.extent(), self.columns + 1)
        if not len(spans):
            return np.zeros(self.columns)
        covered = np.cumsum(np.column_stack([0 * spans[:, 0], spans[:, 1] - spans[:, 0]]))
        return np.asarray(np.diff(np.interp(edges, spans.ravel(), covered)) / np.diff(edges))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        """A page cannot be zoomed."""
