"""The credibility paper's two examples, beside our figures."""

from premium_addin.sheets.audit.addin import AddIn
from premium_addin.sheets.audit.published import Comparison, Published, result
from premium_addin.sheets.xlsx.formulas import Call
from premium_addin.sheets.xlsx.page import Page
from premium_core import datasets

_PAPER = "A. Akbari Koushkcheh, Credibility theory and its applications in the insurance industry."
# Table 2.2, by heading: the column in BS_CREDIBILITY's table, the decimals, and each group's
# figure.
_CAR_GROUPS = {
    "Z": (3, 2, (0.5, 0.90, 0.69, 0.84, 0.87, 0.60, 0.86, 0.83, 0.58)),
    "Mean": (2, 0, (509, 178, 301, 360, 654, 178, 441, 506, 795)),
    "Premium": (4, 0, (506, 204, 344, 373, 626, 283, 441, 495, 646)),
    "RMSE": (5, 0, (36, 51, 90, 65, 58, 102, 61, 67, 105)),
}
_MISPRINTS = {
    ("Z", 1): "A misprint of 0.95, from which the paper's own premium follows.",
    ("Mean", 6): "A misprint of 177.",
}
_ROUNDED = "The paper works from rounded figures, which moves some of these by up to 2."
_RESTORED = (
    "Three weights that our copy shows as 0 are restored: 8 and 4 in group 3, and 6 in group 4."
)


def fill(page: Page, addin: AddIn) -> None:
    sheet = Published(page, _PAPER)
    _car_groups(sheet, addin)
    _three_groups(sheet, addin)


def _car_groups(sheet: Published, addin: AddIn) -> None:
    cars = datasets.load("car_groups")
    assert cars.weights is not None
    values = sheet.data("Car groups: average claims", cars.values.tolist())
    weights = sheet.data("Car groups: weights", cars.weights.tolist())
    found = result(addin, "the parameters", Call("BS_PARAMETERS", values, weights), (4, 2))
    within, between = (f'IFERROR(SQRT({found.cell(row, 1)}),"")' for row in (2, 3))
    sheet.section(
        "Car groups: the parameters",
        [
            Comparison("Total weight", 1510, f"SUM({weights})", 0, _RESTORED),
            Comparison("Exposure-weighted mean", 439.83, found.cell(1, 1), 2),
            Comparison("Within standard deviation", 833.73, within, 2),
            Comparison("Between standard deviation", 161.85, between, 2),
        ],
    )
    call = Call("BS_CREDIBILITY", values, weights, None, None, "exposure")
    table = result(addin, "the car groups", call, (len(cars.rows) + 1, 6))
    for heading, (column, decimals, figures) in _CAR_GROUPS.items():
        reasons = {(heading, 1): _ROUNDED} if heading in ("Premium", "RMSE") else _MISPRINTS
        sheet.section(
            f"Table 2.2: {heading}, about the exposure-weighted mean",
            [
                Comparison(
                    f"Group {k}",
                    figure,
                    table.cell(k, column),
                    decimals,
                    reasons.get((heading, k), ""),
                )
                for k, figure in enumerate(figures, 1)
            ],
        )


def _three_groups(sheet: Published, addin: AddIn) -> None:
    values = sheet.data("Three groups: claims", datasets.load("three_groups").values.tolist())
    test = result(addin, "the three groups' test", Call("BS_ANOVA", values), (9, 2))
    table = result(addin, "the three groups", Call("BS_CREDIBILITY", values), (4, 6))
    sheet.section(
        "The example of three groups",
        [
            Comparison("Mean square between", 500, test.cell(4, 1), 0),
            Comparison("Mean square within", 109, test.cell(5, 1), 0),
            Comparison("F", 4.6, test.cell(6, 1), 1),
            Comparison("Critical F at 95%", 3.89, test.cell(8, 1), 2),
            Comparison("Z", 0.782, table.cell(1, 3), 3),
            Comparison(
                "The first group's premium", 102.8, table.cell(1, 4), 1, "A misprint of 102.18."
            ),
        ],
    )
