"""A workbook's first sheet, laid out so that a laptop's first screen holds the answer.

    title, subtitle       |  headline, or settings  |  loadings
    warnings                                        |
    the main columns      |  the add-in's verdict   |  further columns of the same table
    ...                   |  charts                 |  ...

The four rows down to the table's headings stay in view.
"""

from collections.abc import Sequence

from xlsxwriter.utility import xl_col_to_name

from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import ROW_PIXELS, Figure, Page, Span
from premium_addin.sheets.xlsx.tables import Column, Table

_PANEL = (1.5, 13, 13, 13, 13, 1.5)  # four columns between two margins
_STATUS_ROW, _HEADING_ROW = 2, 3
_ROWS_PER_CHART = 16


class FirstPage(Page):
    def __init__(
        self,
        book: Book,
        name: str,
        title: str,
        subtitle: str | Formula,
        main_widths: Sequence[float],
        further_widths: Sequence[float],
    ) -> None:
        super().__init__(book, name, title, "", [*main_widths, *_PANEL, *further_widths])
        self.last_main = len(main_widths)
        self.panel = range(self.last_main + 2, self.last_main + len(_PANEL))
        self.further = self.panel.stop + 1
        self._charts = 0
        self.spanning("B2", self.last_main, subtitle, look="calm")
        self.sheet.set_row(0, 28)
        self.sheet.set_row(1, 28)
        self.fit_screen(self.panel[-1])
        self.sheet.fit_to_pages(1, 0)

    @property
    def status(self) -> Span:
        """The cells for the warnings."""
        return Span((_STATUS_ROW, 1), xl_col_to_name(self.panel[-1]))

    @property
    def verdict(self) -> Span:
        """The cells that say whether the add-in agrees."""
        return Span((_HEADING_ROW, self.panel[0]), xl_col_to_name(self.panel[-1]))

    def under(self, table: Table, row: int = 1) -> Span:
        """Return the cells for a note, `row` rows under the table's main columns."""
        return Span((table.end + row, 1), xl_col_to_name(self.last_main))

    def show_headline(self, figures: Sequence[Figure]) -> None:
        spans = [1] * len(figures)
        spans[0] += len(self.panel) - len(figures)
        self.headline((0, self.panel[0]), figures, spans)

    def table(self, main: Sequence[Column], further: Sequence[Column], height: int) -> Table:
        assert len(main) == self.last_main
        table = Table(self, (_HEADING_ROW, 1), [*main, *[None] * len(_PANEL), *further], height)
        self.freeze(_HEADING_ROW + 1)
        return table

    def add_chart(self, title: str, axes: tuple[Axis, Axis], series: Sequence[Series]) -> None:
        """Draw a chart in the panel, under any earlier ones."""
        corner = _HEADING_ROW + 1 + _ROWS_PER_CHART * self._charts, self.panel[0]
        size = self.pixels(self.panel[0], self.panel[-1]), _ROWS_PER_CHART * ROW_PIXELS - 8
        draw(self, corner, title, axes, series, size)
        self._charts += 1
