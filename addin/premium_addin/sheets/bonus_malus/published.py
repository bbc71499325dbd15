"""The bonus-malus paper's parameters, beside those that fit its data."""

from premium_addin.sheets.audit.addin import AddIn
from premium_addin.sheets.audit.published import Comparison, Published, result
from premium_addin.sheets.bonus_malus.fit import (
    PUBLISHED_OMEGAS,
    PUBLISHED_SCALES,
    PUBLISHED_SHAPES,
)
from premium_addin.sheets.xlsx.formulas import Call
from premium_addin.sheets.xlsx.page import Page
from premium_core import datasets

_PAPER = (
    "A. T. Payandeh Najafabadi, F. Atatalab and R. Rezazadeh, Calculation of the relative premium "
    "based on two-point inflated Poisson model for rate-making system. Its relativities are charts "
    "only. It finds that inflation lowers premiums markedly; with parameters that fit its counts, "
    "that does not hold, as the Inflation sheet shows."
)
_REASONS = (
    "Ours is the maximum of the likelihood, with the paper's omegas held.",
    "Read as a scale. As a rate, the paper's tau would mean hundreds of claims a year.",
    "The paper's shape times its tau. The counts' own mean is close to ours.",
)


def fill(page: Page, addin: AddIn) -> None:
    sheet, data = Published(page, _PAPER), datasets.load("third_party_counts")
    labels = [float(label) if label.isdigit() else label for label in data.columns]
    classes = sheet.data("Numbers of claims", [labels])
    policies = sheet.data("Policies of each car type", data.values.tolist())
    in_print = zip(PUBLISHED_SHAPES, PUBLISHED_SCALES, *PUBLISHED_OMEGAS, strict=True)
    for k, (shape, scale, *omegas) in enumerate(in_print):
        call = Call("INFLATED_FIT", classes, policies.rows(k, 1), None, *omegas)
        fit = result(addin, f"car type {k + 1}", call, (3, 2))
        sheet.section(
            f"Car type {k + 1}, with omegas of {omegas[0]:g} and {omegas[1]:g}",
            [
                Comparison("Shape, beta", shape, fit.cell(0, 1), 1, _REASONS[0]),
                Comparison("Scale, tau", scale, f'IFERROR(1/{fit.cell(1, 1)},"")', 4, _REASONS[1]),
                Comparison("Mean frequency", shape * scale, fit.cell(2, 1), 4, _REASONS[2]),
            ],
        )
