"""The Triangle sheet: the claims by lag, and link ratios that the user may override."""

from dataclasses import dataclass

import numpy as np

from premium_addin.pricing_data.restatement import History, Triangle
from premium_addin.sheets.audit.checks import Checks
from premium_addin.sheets.audit.template import with_spare
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Formula, Ref, down, is_number
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import LABEL, PERCENT, PRECISE, RIGHT_TEXT, TEXT
from premium_core.preparation.development import link_ratios

_TOP = 9  # the first row of amounts, under the links
_LABELS = "Link to the next lag", "Override", "Link in use", "Developed share"
_SKIPS = "Some groups lack a lag, so a link is not the ratio of these sums."


@dataclass(frozen=True)
class TriangleSheet:
    page: Page
    latest: list[int | None]
    overrides: Ref
    shares: Ref

    def give_shares(self, developed: Ref, checks: Checks) -> None:
        """Have the Periods sheet's shares follow the links, and check the overrides."""
        style = [self.page.book.format("input", PERCENT)]
        for row, lag in enumerate(self.latest):
            if lag is not None:
                self.page.book.write(
                    developed.cell(row), Formula(str(self.shares.column(lag))), style
                )
        checks.require_numbers("The links' overrides", self.overrides)
        is_zero = f"{is_number(self.overrides)}*IFERROR({self.overrides}=0,0)"
        checks.forbid_cells("No link's override is 0", self.overrides, is_zero, "must be above 0")


def write(book: Book, history: History, number: str, width: int) -> TriangleSheet | None:
    if (triangle := history.triangle) is None:
        return None
    count, capped = len(triangle.lags), "" if history.cap_effect is None else " after the cap"
    subtitle = (
        f"All groups' cumulative claims{capped}. To override a link, type it in the yellow row. "
        "The last link is the tail."
    )
    widths = [max(styles.label_width(history.labels), 20), *[width] * count]
    page = Page(book, "Triangle", "Development", subtitle, widths)
    page.fit_screen()
    page.freeze(3, 2)
    for row, corner in ((2, "Lag"), (_TOP - 1, "Period")):
        page.put((row, 1), [[corner, *triangle.lags]], [TEXT, *[RIGHT_TEXT] * count], "heading")
    page.put("B4", down(_LABELS), LABEL)
    page.put((_TOP, 1), down(history.labels), TEXT)
    amounts = page.put((_TOP, 2), with_spare(triangle.amounts, 0, 0), number, name="triangle")
    typed = [[triangle.chosen.get(lag, "") for lag in range(count)]]
    overrides = page.inputs("C5", typed, "link_overrides", rules.POSITIVE, PRECISE)
    for lag, content in enumerate(_links(page, triangle, amounts)):
        link, override = page.put((3, 2 + lag), content, PRECISE), overrides.column(lag)
        formula = f'IFERROR(IF({override}="",{link},{override}*1),"")'
        in_use = page.put((5, 2 + lag), Formula(formula), PRECISE, "answer")
        later = str(Ref(page.name, 6, 3 + lag)) if lag + 1 < count else "1"
        page.put((6, 2 + lag), Formula(f'IFERROR({later}/{in_use},"")'), PERCENT)
    page.name_cells("link_ratios", Ref(page.name, 5, 2, 1, count))
    return TriangleSheet(page, triangle.latest, overrides, Ref(page.name, 6, 2, 1, count))


def _links(page: Page, triangle: Triangle, amounts: Ref) -> list[Formula | float | str]:
    """Return each link as a formula over the sums or, if those do not give it, as a number."""
    links: list[Formula | float | str] = []
    are_of_sums = np.isclose(link_ratios(triangle.amounts), triangle.links, rtol=1e-12)
    for lag, (link, is_of_sums) in enumerate(
        zip(triangle.links.tolist(), are_of_sums, strict=True)
    ):
        this, following = amounts.column(lag), amounts.column(lag + 1)
        is_paired = f"{is_number(this)}*{is_number(following)}"
        if is_of_sums:
            ratio = f"SUM({is_paired}*{following})/SUM({is_paired}*{this})"
            links.append(Formula(f'IFERROR({ratio},"")', is_array=True))
        else:
            links.append("" if np.isnan(link) else link)
    if any(isinstance(link, float) for link in links):
        page.text("B8", _SKIPS, "hint")
    return [*links, 1.0]
