"""The Hold-out sheet: how well the tariff predicts policies that its fit has not seen."""

from typing import Any

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core.tariff import holdout
from premium_core.tariff.holdout import DoubleLift, Lift
from premium_core.tariff.validation import FIT_NAMES, Score, Validation

_SHARE = "0.00%"
# Each chart's title, its order, its table's first heading, and how to read it.
_LIFT = (
    "Lift on unseen policies",
    "predicted premium",
    "Tenth, cheapest first",
    "The further apart the first and last tenths are observed to be, the better the tariff tells "
    "risks apart.",
)
_DOUBLE_LIFT = (
    "Double lift against the current premiums",
    "predicted / current",
    "Tenth, most overcharged first",
    "The current premiums are scaled to the same total. The line that follows the observed claims "
    "more closely, above all in the first and last tenths, is the better tariff.",
)
_DRAWN: dict[str, tuple[Any, str]] = {
    "observed": ("bars", styles.PALE),
    "predicted": ("joined", styles.BLUE),
    "current": ("joined", styles.ORANGE),
}


def fill(template: Template, page: Page, rating: Rating) -> None:
    found, target = rating.validation, rating.policies.target_name
    if found is None:
        page.note("B4", "F", "No test was made. The notes on the About sheet say why.", "warning")
        return
    scores = [
        (name, FIT_NAMES[fit], score)
        for name, by_fit in found.scores.items()
        for fit, score in by_fit.items()
    ]
    said = (
        f"{found.policies:,} policies were split into five folds, with the seed {holdout.SEED}. "
        "Each fold was priced by a fit of the other four. The score is the share of a flat rate's "
        "deviance that the tariff explains. Of the selections, only the held ones play a part."
    )
    top = _scores(page, 3, "By", scores, said)
    if latest := rating.latest_scores:
        model = rating.as_fitted[0].model
        period = str(model.base_levels[model.period or ""])
        said = (
            "The latest period was priced by a fit of those before it. Both that tariff and the "
            "flat rate were scaled to its claims, so only the relativities are tested."
        )
        scores = [(name, period, score) for name, score in latest.items()]
        top = _scores(page, top, "In the period", scores, said)
    top = _contributions(page, top, found, target)
    for corner, lift in zip(("H4", "H17"), (found.lift, found.double_lift), strict=True):
        if lift:
            top = _lift(template, page, top, lift, target, corner)
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)


def _scores(page: Page, top: int, by: str, scores: list[tuple[str, str, Score]], said: str) -> int:
    """Write a table of scores and its explanation. Return the row for the next table."""
    headings = ["Predicted", by, "Deviance explained", "Standard error", "Gini"]
    page.put((top, 1), [headings], [LABEL, LABEL, GENERAL, GENERAL, GENERAL], "heading")
    page.make_room(top, 2)
    rows = [[*names, *(x / 100 for x in one.explained), one.gini] for *names, one in scores]
    page.put((top + 1, 1), rows, [LABEL, LABEL, _SHARE, _SHARE, FACTOR])
    page.note((top + 1 + len(rows), 1), "F", said)
    return top + len(rows) + 3


def _contributions(page: Page, top: int, found: Validation, target: str) -> int:
    headings = ["Factor", "Contribution", "Standard error"]
    page.put((top, 1), [headings], [LABEL, GENERAL, GENERAL], "heading")
    page.make_room(top, 2)
    gains = [[name, *(x / 100 for x in gain)] for name, gain in found.contributions.items()]
    page.put((top + 1, 1), gains, [LABEL, _SHARE, _SHARE], "shrunk")
    said = (
        f"What the score of the {target.lower()} loses if that factor's relativities are made flat."
    )
    page.note((top + 1 + len(gains), 1), "F", said)
    return top + len(gains) + 3


def _lift(
    template: Template, page: Page, top: int, lift: Lift | DoubleLift, target: str, corner: str
) -> int:
    title, order, heading, said = _DOUBLE_LIFT if isinstance(lift, DoubleLift) else _LIFT
    columns = [
        Column("band", heading, list(range(1, holdout.LIFT_BANDS + 1)), LABEL),
        *(
            Column(key, key.capitalize(), figures.tolist(), template.amount)
            for key, figures in lift._asdict().items()
        ),
    ]
    table = Table(page, (top, 1), columns, holdout.LIFT_BANDS)
    page.note((table.end, 1), "F", said, lines=3)
    series = [
        Series(key.capitalize(), table["band"], table[key], *drawn)
        for key, drawn in _DRAWN.items()
        if key in table.columns
    ]
    axes = Axis(f"Tenths of equal weight, by {order}", WHOLE), Axis(target, options={"min": 0})
    draw(page, corner, title, axes, series, (420, 270))
    return table.end + 2
