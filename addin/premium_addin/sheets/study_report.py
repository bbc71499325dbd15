"""A study's report: its table, charts and settings."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from premium_addin.sheets import prequential_summary, study_settings
from premium_addin.sheets.study_settings import KINDS, Study
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, ChartData, Series, draw
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL, PERCENT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core import PrequentialStudy, SensitivityStudy, StudyResult

_NOTES = {
    "prequential": "APE averages (P/x − 1)² over the first m predictions. At a shape up to 4 its "
    "variance is infinite and its standard error (SE) means little, so compare the expected APE: "
    "the same mean, with far less noise.",
    "ebayes": "EMSE is a posterior figure, and always ranks the hyperpriors 1, 2, 3. The squared "
    "error is measured against the true mean claim. SE is the standard error; exact is the true "
    "expectation.",
    "sensitivity": "The lowest and highest Bayes premium when a share epsilon of the prior is "
    "arbitrary. Sensitivity is half the range, as a share of the Bayes premium. SE is the standard "
    "error.",
    "methods": "Bias and error are shares of the true premium; error is the root mean square. "
    "Coverage is how often a method's 95% range holds a group's true mean. The robust range shows "
    "only the doubt about the prior, so it is not meant to. SE is the standard error.",
}
_FIGURE = "[<0.0001]0.00E+00;[<1000]0.00000;#,##0"
_FORMATS = dict.fromkeys(("Theta", "m", "n", "c", "Hyperprior"), GENERAL) | {
    **dict.fromkeys(("Predictor", "Portfolio", "Method"), LABEL),
    "Epsilon": PERCENT,
    **{
        measure + suffix: "0.00%"
        for measure in ("Sensitivity", "Unimodal sensitivity", "Bias", "Error", "Coverage")
        for suffix in ("", " SE")
    },
}
_WIDTHS = {"Portfolio": 17, "Method": 29}

Record = dict[str, Any]


class _Chart(NamedTuple):
    title: str
    axes: tuple[Axis, Axis]
    x: str
    lines: dict[str, tuple[str, list[Record]]]  # by name: the column to plot, and its rows
    style: Literal["joined", "bars"] = "joined"


def build(name: str, study: Study, result: StudyResult) -> bytes:
    kind = KINDS[name]
    book = Book(kind.title)
    claims = getattr(study, "claims", ())
    columns = {
        h: cells for h, cells in result.columns().items() if not (claims and h.endswith(" SE"))
    }
    figures = [cell for row in result.rows for cell in row if not isinstance(cell, str | None)]
    wide = styles.amount_width(max(figures))
    widths = [wide if h not in _FORMATS else _WIDTHS.get(h, 13) for h in columns]
    records = [dict(zip(result.headings, row, strict=True)) for row in result.rows]
    if isinstance(study, PrequentialStudy):
        prequential_summary.write(book, study, records)
    page = Page(
        book,
        "Results",
        kind.title,
        f"{describe_run(study)}. The Settings sheet has the rest.",
        [*widths, 2],
    )
    page.sheet.set_portrait()
    study_settings.write(book, kind, study)
    page.note("B3", chr(ord("A") + len(columns)), _NOTES[name])
    table = [
        Column(h, h, _blanked(cells), _FORMATS.get(h, _FIGURE)) for h, cells in columns.items()
    ]
    Table(page, "B4", table, len(result.rows))
    page.freeze(4)

    if isinstance(study, PrequentialStudy):
        prequential_summary.compare(book, study, records)
    plotted = ChartData(book)
    for place, chart in enumerate(_CHARTS[name](records)):
        series = []
        for line, (y, rows) in chart.lines.items():
            if chart.style == "joined":
                rows = sorted(rows, key=lambda row: row[chart.x])
            axes = [Column(h, f"{line}: {h}", [row[h] for row in rows]) for h in (chart.x, y)]
            cells = plotted.table(axes, len(rows))
            series.append(Series(line, cells[chart.x], cells[y], chart.style))
        size = 760 if chart.style == "bars" else 480, 290
        draw(page, (4 + 15 * place, len(columns) + 2), chart.title, chart.axes, series, size)
    return book.finish()


def _blanked(cells: Iterable[Any]) -> list[Any]:
    return ["" if cell is None else cell for cell in cells]


def describe_run(study: Study) -> str:
    """Say in a phrase how the study was run: its replications and seed, or its given claims."""
    run = f"{study.replications:,.0f} replications, seed {study.seed:.0f}"
    if not isinstance(study, SensitivityStudy):
        return run
    run = f"Exact figures for {len(study.claims):,} given claims" if study.claims else run
    return f"{run}, under the {study.principle} principle"


def _split(records: list[Record], heading: str) -> dict[Any, list[Record]]:
    """Group the records by their value under `heading`."""
    keys = dict.fromkeys(record[heading] for record in records)
    return {key: [record for record in records if record[heading] == key] for key in keys}


def _prequential_charts(records: list[Record]) -> list[_Chart]:
    axes = Axis("Predictions, m", "0", {"min": 0}), Axis("Expected APE less that of Bayes")
    bayes = {(r["Theta"], r["m"]): r["Expected APE"] for r in records if r["Predictor"] == "Bayes"}
    records = [r | {"Gap": r["Expected APE"] - bayes[r["Theta"], r["m"]]} for r in records]
    return [
        _Chart(
            f"Error against Bayes at theta = {theta:g}",
            axes,
            "m",
            {name: ("Gap", rows) for name, rows in _split(at_theta, "Predictor").items()},
        )
        for theta, at_theta in _split(records, "Theta").items()
    ]


def _ebayes_charts(records: list[Record]) -> list[_Chart]:
    return [
        _Chart(
            f"True squared error at c = {c:g}",
            (
                Axis("Claims, n", "0", {"min": 0}),
                Axis("Mean squared error", styles.TICKS, {"min": 0}),
            ),
            "n",
            {
                f"Hyperprior {k}": ("Squared error", rows)
                for k, rows in _split(at_c, "Hyperprior").items()
            },
        )
        for c, at_c in _split(records, "c").items()
    ]


def _sensitivity_charts(records: list[Record]) -> list[_Chart]:
    along = Axis("Share of the prior in doubt, ε", "0%")

    def lines(*names: str) -> dict[str, tuple[str, list[Record]]]:
        return {name: (name, records) for name in names if name in records[0]}

    band = lines("Lower", "Upper", "Bayes", "Unimodal lower", "Unimodal upper")
    width = lines("Sensitivity", "Unimodal sensitivity")
    return [
        _Chart("The contamination band", (along, Axis("Premium per claim")), "Epsilon", band),
        _Chart("Relative sensitivity", (along, Axis("Half the range", "0%")), "Epsilon", width),
    ]


def _methods_charts(records: list[Record]) -> list[_Chart]:
    measures = {
        "Bias": "Over or under the true premium",
        "Error": "Root mean square error",
        "Coverage": "True means within the 95% range",
    }
    return [
        _Chart(
            measure,
            (Axis("Method", options={"label_position": "low"}), Axis(meaning, "0%")),
            "Method",
            {
                portfolio: (measure, [row for row in rows if row[measure] is not None])
                for portfolio, rows in _split(records, "Portfolio").items()
            },
            "bars",
        )
        for measure, meaning in measures.items()
    ]


_CHARTS = {
    "prequential": _prequential_charts,
    "ebayes": _ebayes_charts,
    "sensitivity": _sensitivity_charts,
    "methods": _methods_charts,
}
