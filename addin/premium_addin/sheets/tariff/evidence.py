"""The Evidence sheet: each factor's claims against those expected, and how steady they are."""

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import TEXT, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, blanked
from premium_core.tariff import evidence
from premium_core.tariff.evidence import MOST_PERIODS, Evidence

_SUBTITLE = "Actual claims against those that the fit expects, in all and in each period."
_EXPLANATION = (
    "The claims are capped but not restated, and each period is expected at its own level. "
    "Narrow bands and light levels are merged. A ratio on a few claims says little, so the test "
    "under each factor's name weighs each cell by its claims."
)
_SIGNIFICANCE = 0.05
_RATIO = "0%"


def add_page(template: Template, rating: Rating, weight: int, total: int) -> Page:
    period = rating.as_fitted[0].period
    count = min(len(period.levels), MOST_PERIODS) if period else 0
    widths = [template.short_names, weight, 9, total, total, 10, *[10] * max(count, 2)]
    page = Page(template.book, "Evidence", "The evidence for each factor", _SUBTITLE, widths)
    page.sheet.set_portrait()
    page.fit_screen()
    return page


def fill(page: Page, rating: Rating) -> None:
    page.note("B3", "I", _EXPLANATION)
    tops = [4]
    for factor in evidence.by_factor(*rating.as_fitted):
        page.text((tops[-1], 1), factor.name, "section")
        is_unsteady = min(factor.p_values.values(), default=1) < _SIGNIFICANCE
        page.note((tops[-1] + 1, 1), "I", _verdict(factor), "alert" if is_unsteady else "calm", 1)
        table = Table(page, (tops[-1] + 2, 1), _columns(factor, rating), len(factor.levels))
        tops.append(table.end + 1)
    page.keep_together(tops)


def _verdict(factor: Evidence) -> str:
    if not factor.p_values:
        return "Whether its relativities hold over time takes two periods that are kept apart."
    tests = ", ".join(f"{part.lower()} p = {p:.3f}" for part, p in factor.p_values.items())
    if min(factor.p_values.values()) < _SIGNIFICANCE:
        return f"Its relativities differ between periods by more than chance: {tests}."
    return f"Its relativities hold from period to period, within chance: {tests}."


def _columns(factor: Evidence, rating: Rating) -> list[Column]:
    counts = [""] * len(factor.levels) if factor.counts is None else factor.counts.tolist()
    paid = 'IF(@expected>0,@actual/@expected,"")'
    return [
        Column("level", "Level", factor.levels, TEXT, look="shrunk"),
        Column("weight", rating.weight_name, factor.weight.tolist(), rating.weight_format),
        Column("count", "No. of claims", counts, WHOLE),
        Column("actual", "Actual", factor.actual.tolist(), rating.total_format),
        Column("expected", "Expected", factor.expected.tolist(), rating.total_format),
        Column("ratio", "Actual / expected", paid, _RATIO, look="answer"),
        *(
            Column(f"p{k}", f"In {period}", blanked(ratios), _RATIO)
            for k, (period, ratios) in enumerate(
                zip(factor.periods, factor.by_period.T, strict=True)
            )
        ),
    ]
