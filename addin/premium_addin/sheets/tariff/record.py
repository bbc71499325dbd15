"""The sheets that record a tariff's fit: its policies and its estimates."""

from dataclasses import replace
from typing import Any

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.sheets.audit.addin import checksum
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.restating.periods import CAP
from premium_addin.sheets.tariff.fitted import Rating
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, array, quotient
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, PRECISE, RATE, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table, blanked, numbering
from premium_core.tariff import simulation
from premium_core.tariff.places import Places
from premium_core.tariff.rating import FREQUENCY, SEVERITY, product

PERIOD = "Period of the claims"  # a heading on the Policies sheet
COORDINATES = {"latitude": "Latitude of the place", "longitude": "Longitude of the place"}
WITHOUT_HOLDS = "With nothing held"  # and one on the Fit sheet


def policy_list(page: Page, rating: Rating) -> Table:
    """List the policies with their claims as they were read."""
    past = rating.past
    policies, effect = (past.policies, past.cap_effect) if past else (rating.policies, None)
    period = [replace(past.period, name=PERIOD)] if past and past.period else []
    columns = [
        Column(f"f{k}", f.name, np.array(list(map(label_text, f.levels)))[f.codes].tolist(), TEXT)
        for k, f in enumerate([*policies.all_factors, *period])
    ]
    amounts = policies.amounts
    figures = {
        "Exposure": policies.exposure,
        "Number of claims": policies.counts,
        "Total paid": amounts if amounts is None or effect is None else amounts - effect,
        CAP: effect,
    }
    if isinstance(group := policies.group, Places):
        figures |= dict(
            zip(
                COORDINATES.values(),
                (group.latitude[group.codes], group.longitude[group.codes]),
                strict=True,
            )
        )
    columns += [
        Column(
            heading,
            heading,
            blanked(x),
            GENERAL if heading in COORDINATES.values() else styles.data_format(x),
        )
        for heading, x in figures.items()
        if x is not None
    ]
    page.freeze(4)
    page.upright_if_narrow()
    return Table(page, "B4", columns, len(policies))


def estimates(template: Template, page: Page, rating: Rating, listed: Table | None) -> Table:
    """Fill the Fit sheet, and define `as_delivered`. Once that is false, there are no premiums."""
    first, (values, weights, _) = rating.first, rating.policies.target
    premium = rating.policies.spread(product(rating.fits))
    columns = [
        numbering(),
        Column("factor", "Factor", first.factor, TEXT),
        Column("level", "Level", template.data.rows, TEXT),
        Column(
            "weight",
            rating.weight_name,
            _weights(rating, listed),
            rating.weight_format,
            name="level_weight",
        ),
        Column(
            "claims",
            "Restated claims" if rating.policies.is_restated else "Past claims",
            rating.policies.by_level(values * weights).tolist(),
            rating.total_format,
            name="level_claims",
        ),
        Column(
            "premium",
            "Fitted premium",
            rating.policies.by_level(premium * weights).tolist(),
            rating.total_format,
            name="level_premium",
        ),
    ]
    for name, fit in rating.fits.items():
        columns += [
            Column(name, name, fit.relativity.tolist(), RATE, look="answer"),
            Column(
                f"{name} error", "Standard error of its log", blanked(fit.standard_error), PRECISE
            ),
        ]
        if rating.policies.group:
            columns.append(Column(f"{name} z", "Its Z", blanked(fit.z), FACTOR))
        if rating.has_credibility:
            columns.append(
                Column(f"{name} credibility", "Its credibility", blanked(fit.credibility), FACTOR)
            )
    if (free := rating.indicated_if_held) is not None:
        columns.append(Column("free", WITHOUT_HOLDS, blanked(free), RATE))
    if (other := rating.other_relativities) is not None:
        heading = (
            "Premium by the plain GLM" if rating.has_credibility else "Premium with credibility"
        )
        columns.append(Column("other", heading, blanked(other), RATE))
    if rating.is_example:
        columns += [
            Column(f"true {k}", f"True {k.lower()}", x, RATE, look="published")
            for k, x in _true_relativities().items()
        ]
    table = Table(page, "B4", columns, len(first.level), lines=3)
    page.freeze(4)
    page.print_only_if_short(table.height)
    figures = Ref(page.name, 4, table["weight"].left, table.height, len(columns) - 3)
    tracked = {"The fit": checksum(figures)}
    if listed:
        numbers = [listed[key] for key, column in listed.columns.items() if column.number != TEXT]
        tracked["The policies"] = checksum(
            Ref("Policies", 4, numbers[0].left, listed.height, len(numbers))
        )
        _refit_example(template, rating, listed)
    template.track_edits(tracked)
    advice = "The data or the fit were edited. Undo that, or press Update."
    template.checks.require(
        "The policies and the fit are as delivered", "as_delivered", f'"{advice}"'
    )
    return table


def _weights(rating: Rating, listed: Table | None) -> list[Any]:
    """Return each level's weight: a formula over the policies if they are listed, or a number."""
    if listed is None:
        return list(rating.first.weight.tolist())
    weights = listed["Number of claims" if rating.policies.exposure is None else "Exposure"]
    return [Formula(f"IFERROR(SUM({weights}),0)")] + [
        array(f'SUM(IFERROR(({listed[f"f{k}"]}&""=@level)*{weights},0))')
        for k, factor in enumerate(rating.policies.all_factors)
        for _ in factor.levels
    ]


def _true_relativities() -> dict[str, list[float]]:
    """Return the relativities from which the example was simulated."""
    levels = [level for factor in simulation.TRUTH.values() for level in factor.values()]
    districts = simulation.motor_portfolio()[1].tolist()
    return {
        FREQUENCY: [simulation.BASE_FREQUENCY, *(x.frequency for x in levels), *districts],
        SEVERITY: [
            simulation.BASE_SEVERITY,
            *(x.severity for x in levels),
            *[1.0] * len(districts),
        ],
    }


def _refit_example(template: Template, rating: Rating, listed: Table) -> None:
    """Show the call of TARIFF_FIT that repeats the first fit, if a plain call can."""
    policies, name = rating.policies, next(iter(rating.fits))
    model = policies.model
    is_shaped = (
        model.is_automatic
        or model.base_levels
        or model.rising
        or model.falling
        or model.unordered
        or model.fixed
    )
    if not policies.factors or policies.is_restated or is_shaped or CAP in listed.columns:
        return  # the plain call would not repeat this fit

    def headed(key: str, width: int = 1) -> Ref:
        return Ref("Policies", listed.top, listed[key].left, listed.height + 1, width)

    weights = headed("Number of claims" if policies.exposure is None else "Exposure")
    totals = headed("Number of claims" if name == FREQUENCY else "Total paid")
    count = len(policies.factors) + len(policies.interactions)
    further: list[Any] = [headed(f"f{count}") if policies.group else None]
    if rating.has_credibility:
        further += [None, "credibility"]
    call = Call(
        "TARIFF_FIT",
        quotient(totals, weights),
        weights,
        headed("f0", count),
        None,
        rating.first.power,
        *(further if any(further) else []),
    )
    template.addin.example(
        f"The {name.lower()}, fitted again to the Policies sheet",
        call,
        (len(rating.first.level) + 1, 8),
    )
