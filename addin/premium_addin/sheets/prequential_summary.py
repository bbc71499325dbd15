"""The prequential report's first sheet, and its comparison with the paper."""

from dataclasses import replace
from typing import Any

from premium_addin.sheets.audit import published
from premium_addin.sheets.audit.published import Comparison, Published
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import LABEL, PRECISE
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core import PrequentialStudy

Records = list[dict[str, Any]]

_PAPER = (
    "N. Nematollahi and A. Kiapour, Robust Bayesian analysis and its application in premium "
    "estimation, table 1. Ours is the expected APE of this run."
)
_PREDICTORS = "Bayes", "Beta class", "ms", "cgm"
_NOISE = "The APE has infinite variance at this shape, so the paper's simulation is noisy."
# Each row has theta, m, and the APE of each of those predictors.
_TABLE_1 = (
    (0.5, 5, 0.5290, 0.5285, 0.5273, 0.5275),
    (0.5, 10, 0.4980, 0.4940, 0.4953, 0.4960),
    (0.5, 20, 0.5034, 0.5021, 0.5023, 0.5025),
    (0.5, 30, 0.5003, 0.4996, 0.5001, 0.5002),
    (0.5, 40, 0.5175, 0.5171, 0.5167, 0.5169),
    (0.5, 50, 0.4986, 0.4980, 0.4981, 0.4983),
    (0.5, 70, 0.4992, 0.4991, 0.4989, 0.4990),
    (0.5, 100, 0.5281, 0.5280, 0.5266, 0.5264),
    (1, 5, 0.5407, 0.5251, 0.5297, 0.5333),
    (1, 10, 0.5442, 0.5362, 0.5387, 0.5405),
    (1, 20, 0.5044, 0.4974, 0.5002, 0.5015),
    (1, 30, 0.5096, 0.5057, 0.5072, 0.5080),
    (1, 40, 0.5221, 0.5199, 0.5208, 0.5212),
    (1, 50, 0.5104, 0.5082, 0.5091, 0.5095),
    (1, 70, 0.5122, 0.5107, 0.5113, 0.5116),
    (1, 100, 0.4964, 0.4950, 0.4956, 0.4958),
    (1.5, 5, 0.5703, 0.5575, 0.5599, 0.5633),
    (1.5, 10, 0.5445, 0.5356, 0.5381, 0.5402),
    (1.5, 20, 0.5199, 0.5144, 0.5161, 0.5173),
    (1.5, 30, 0.5295, 0.5263, 0.5273, 0.5280),
    (1.5, 40, 0.5178, 0.5159, 0.5167, 0.5173),
    (1.5, 50, 0.5178, 0.5159, 0.5166, 0.5170),
    (1.5, 70, 0.5038, 0.5019, 0.5025, 0.5029),
    (1.5, 100, 0.4977, 0.4964, 0.4968, 0.4971),
)


def write(book: Book, study: PrequentialStudy, records: Records) -> None:
    """Say which predictor wins at each theta. If Bayes never does, try a smaller theta too."""
    m = min(record["m"] for record in records)
    rows, remark = _winners(records, m), ""
    if all(row["Best"] != "Bayes" for row in rows):
        theta = min(row["Theta"] for row in rows) / 2
        more = replace(study, theta=(theta,), m=(m,)).run()
        rows = _winners([dict(zip(more.headings, row, strict=True)) for row in more.rows], m) + rows
        remark = f" Theta = {theta:g} is added, to show what happens below your smallest."
    subtitle = (
        f"The lowest expected APE over the first {m:g} predictions, where the prior matters most."
    )
    page = Page(book, "Summary", "Which predictor wins", subtitle, [9, 14, 13, 13, 15, 30])
    formats = {"Theta": "General", "Best": LABEL, "Verdict": LABEL}
    columns = [Column(h, h, [row[h] for row in rows], formats.get(h, PRECISE)) for h in rows[0]]
    table = Table(page, "B4", columns, len(rows))
    note = "A class helps only if it leans from the single prior towards the true theta."
    page.note((table.end + 1, 1), "G", note + remark)
    page.sheet.set_portrait()


def _winners(records: Records, m: float) -> Records:
    rows = []
    for theta in sorted({record["Theta"] for record in records}):
        errors = {
            r["Predictor"]: r["Expected APE"] for r in records if (r["Theta"], r["m"]) == (theta, m)
        }
        best, bayes = min(errors, key=errors.__getitem__), errors.pop("Bayes")
        ahead = sum(error < bayes for error in errors.values())
        rows.append(
            {
                "Theta": theta,
                "Best": best,
                "Bayes": bayes,
                "Best robust": min(errors.values()),
                "Worst robust": max(errors.values()),
                "Verdict": f"{ahead} of {len(errors)} robust ones beat Bayes",
            }
        )
    return rows


def compare(book: Book, study: PrequentialStudy, records: Records) -> None:
    """Add the Published sheet, if the study has the paper's priors and some of its cases."""
    paper = PrequentialStudy()
    as_run = replace(
        paper, theta=study.theta, m=study.m, replications=study.replications, seed=study.seed
    )
    ours = {(r["Theta"], r["m"], r["Predictor"]): r["Expected APE"] for r in records}
    cases = [row for row in _TABLE_1 if (*row[:2], "Bayes") in ours]
    if study != as_run or not cases:
        return
    sheet = Published(published.add_page(book), _PAPER)
    for theta, m, *figures in cases:
        sheet.section(
            f"Theta = {theta:g}, m = {m}",
            [
                Comparison(
                    name, figure, float(ours[theta, m, name]), 4, _NOISE if name == "Bayes" else ""
                )
                for name, figure in zip(_PREDICTORS, figures, strict=True)
            ],
        )
