"""The robust paper's table 3, beside our figures."""

from premium_addin.sheets.audit.addin import AddIn
from premium_addin.sheets.audit.published import Comparison, Published, result
from premium_addin.sheets.xlsx.formulas import Call, down
from premium_addin.sheets.xlsx.page import Page
from premium_core import datasets

_PAPER = (
    "N. Nematollahi and A. Kiapour, Robust Bayesian analysis and its application in premium "
    "estimation. Shape 3, alpha 2, beta 1, a mode of 2, and the scale-invariant principle. Its "
    "table 1 is a simulation, which the report of the prequential study repeats."
)
_SHAPE_AND_PRIOR, _MODE, _EPSILONS = (3, 2, 1), 2, (0.1, 0.15, 0.2)
# By contamination and series: the lower and upper premium and the sensitivity, at each epsilon.
_TABLE_3 = {
    ("all", 1): ((3.625, 5.159, 18.35), (3.527, 5.349, 21.758), (3.456, 5.497, 24.37)),
    ("all", 2): ((2.020, 2.503, 10.942), (1.971, 2.586, 13.933), (1.933, 2.654, 16.334)),
    ("unimodal", 1): ((3.307, 4.5685, 15.06), (3.297, 4.5678, 15.21), (3.288, 4.5689, 15.29)),
    ("unimodal", 2): ((2.108, 2.503, 8.94), (2.106, 2.504, 9.01), (2.104, 2.505, 9.08)),
}
_REASONS = {
    ("all", 1): "The bounds agree. This first sensitivity divides by the misprinted premium.",
    ("all", 2): "Series 2 adds up to 71.64 in our copy. The paper's results need about 71.82.",
    ("unimodal", 1): "The paper's cannot be right: 3.307 lies below the 3.625 of the class that "
    "contains this one.",
    ("unimodal", 2): "The paper searches only to the right of the mode, and its series differs.",
}


def fill(page: Page, addin: AddIn) -> None:
    sheet = Published(page, _PAPER)
    series = [
        sheet.data(f"Series {k}", [claims])
        for k, claims in enumerate(datasets.load("gamma_series").values.tolist(), 1)
    ]
    epsilons = sheet.data("Epsilon", down(_EPSILONS))
    for (contamination, k), rows in _TABLE_3.items():
        mode = _MODE if contamination == "unimodal" else None
        call = Call(
            "PREMIUM_SENSITIVITY",
            series[k - 1],
            *_SHAPE_AND_PRIOR,
            epsilons,
            None,
            contamination,
            mode,
            "scale-invariant",
        )
        title = f"series {k}, {contamination} contaminations"
        found, comparisons = result(addin, title, call, (len(rows) + 1, 5)), []
        if (contamination, k) == ("all", 1):
            bayes = Comparison("Bayes premium", 4.178, found.cell(1, 1), 3, "A misprint of 4.187.")
            sheet.section("Series 1", [bayes])
        for row, (epsilon, (lower, upper, percent)) in enumerate(
            zip(_EPSILONS, rows, strict=True), 1
        ):
            at, reason = f"at ε = {epsilon:g}", _REASONS[contamination, k] if row == 1 else ""
            comparisons += [
                Comparison(f"Lower, {at}", lower, found.cell(row, 2), 3, reason),
                Comparison(f"Upper, {at}", upper, found.cell(row, 3), 3),
                Comparison(
                    f"Sensitivity in %, {at}", percent, f'IFERROR(100*{found.cell(row, 4)},"")', 2
                ),
            ]
        sheet.section(f"Table 3: {title}", comparisons)
