"""The inflated model's relativities in ordinary formulas."""

from collections.abc import Callable
from typing import NamedTuple

from premium_addin.sheets.audit.loadings import GROSS_IN_WORDS
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FIGURE, GENERAL
from premium_addin.sheets.xlsx.tables import Column, Table

CLAIMS, YEARS = (0, 1, 2, 3, 4), (0, 1, 2, 3, 4, 5, 7, 10)
CLAIMS_HEADING = '[=1]0" claim";0" claims"'

LINEX_CAUTION = (
    'IF(ISNUMBER(mean_inflated),IF(linex>-rate_inflated,""," The LINEX parameter must be above '
    'minus the rate, or its expected loss may be infinite."),"")'
)


class Variant(NamedTuple):
    """The model and loss of one table of relativities. Each field but the title is a formula."""

    title: str
    shape: str
    rate: str
    mean: str
    omegas: tuple[str, str] | None
    linex: str


_INFLATED = "shape_inflated", "rate_inflated", "mean_inflated", ("omega_0", "omega_1")
_PLAIN = "shape_plain", "rate_plain", "mean_plain", None
VARIANTS = (
    Variant("Quadratic loss, with inflation", *_INFLATED, ""),
    Variant("LINEX loss, with inflation", *_INFLATED, "linex"),
    Variant("Quadratic loss, without inflation", *_PLAIN, ""),
    Variant("LINEX loss, without inflation", *_PLAIN, "linex"),
)
_EXAMPLE_ROW = 4
_COUNTS = {"i": "count_i", "j": "count_j"}  # the two inflated counts


def log1p(x: str) -> str:
    """Return a formula for ln(1 + x) that is accurate for the tiny x of a nearly flat tariff."""
    return f"IF(ABS({x})<0.0001,{x}-({x})^2/2+({x})^3/3,LN(1+{x}))"


def fill(steps: Steps, page: Page) -> list[Table]:
    """Write a table of workings for each variant, and the steps. Return the tables."""
    tables = []
    for k, variant in enumerate(VARIANTS):
        top = 3 + k * (len(YEARS) + 3)
        page.text((top, 1), variant.title, "section")
        tables.append(
            Table(
                page,
                (top + 1, 1),
                columns(variant, "INDEX(table_years,ROW()-ROW(@top))"),
                len(YEARS),
                lines=3,
            )
        )
    page.sheet.fit_to_pages(1, 1)

    steps.section("The model")
    for suffix, kind in (("inflated", "With"), ("plain", "Without")):
        known = f"shape_{suffix},rate_{suffix}"
        if suffix == "inflated":
            known += ",omega_0,omega_1"
        guard = f"AND(valid,COUNT({known})={known.count(',') + 1})"
        words = "μ = shape β / rate τ, from the Fit sheet"
        steps.add(
            f"Mean frequency, {kind.lower()} inflation",
            f"mean_{suffix}",
            words,
            f"shape_{suffix}/rate_{suffix}",
            guard=guard,
        )
    steps.add(
        "Ordinary share",
        "ordinary",
        "s = 1 − omega at i − omega at j, where i and j are the inflated counts",
        "1-omega_0-omega_1",
        guard="ISNUMBER(mean_inflated)",
    )
    for k in (0, 1):
        steps.section(
            Formula(
                f'"{VARIANTS[k].title}, worked for "&IFERROR(INDEX(table_years,'
                f'{_EXAMPLE_ROW}),"")&" years"'
            )
        )
        keys = [key for key in tables[k].columns if key != "t"]
        differing = [
            key
            for key in keys
            if key not in tables[0].columns
            or tables[0].columns[key].words != tables[k].columns[key].words
        ]
        steps.worked(tables[k], _EXAMPLE_ROW, *([*differing, "z"] if k else keys))
    steps.section("The premium")
    steps.add(
        "Relativity after no claim",
        "worked_relativity",
        "(Z × claims / t + (1 − Z) × μ) / divisor. The bayes estimator has δ(i), δ(j) or k "
        "(β + claims) "
        "in place of the bracket. Without inflation, both omegas are 0.",
        f"INDEX(relativities,{_EXAMPLE_ROW},1)",
    )
    steps.add(
        "Pure premium",
        "worked_premium",
        "Base premium × relativity",
        f"INDEX(premiums,{_EXAMPLE_ROW},1)",
    )
    steps.add(
        "Gross premium",
        "worked_gross",
        GROSS_IN_WORDS,
        f"INDEX(gross_premiums,{_EXAMPLE_ROW},1)",
    )
    return tables


def columns(variant: Variant, year: str) -> list[Column]:
    """Return one variant's columns of workings. `year` is a formula for a row's years insured."""
    _, shape, rate, mean, omegas, a = variant

    def step(key: str, heading: str, formula: str, words: str = "") -> Column:
        return Column(key, heading, f'IF(OR(@t="",@t=0),"",{formula})', FIGURE, words)

    # With inflation the prior stays part of the posterior, so its own limit on LINEX loss applies.
    limit = f"-{rate}-IF({'+'.join(omegas)}>0,0,{year})" if omegas else f"-{rate}-{year}"
    is_defined = f'IF({a}>{limit},{year},"")' if a else year
    slope = f"1/({rate}+@t)"
    found = [
        Column("t", "Years, t", f'IF(ISNUMBER({mean}),IF({year}="","",{is_defined}),"")', GENERAL),
        step(
            "k",
            "Slope, k",
            f"IF({a}=0,{slope},{log1p(f'{a}/({rate}+@t)')}/{a})",
            "ln(1 + a / (τ + t)) / a, where a is the LINEX parameter",
        )
        if a
        else step(
            "k",
            "Slope, k",
            slope,
            "1 / (τ + t). Away from the inflated counts, the Bayes frequency after y claims is k "
            "(β + y).",
        ),
    ]
    line = f"@k*({shape}+@t*{mean})"
    if omegas is None:
        average = f'IF(estimator="bayes",{line},{mean})'
        found.append(step("z", "Z", "MAX(0,MIN(1,@k*@t))"))
    else:
        found += [step(*parts) for parts in _inflation_columns(variant, omegas)]
        ordinary = _ordinary(omegas)
        inflated = f"({omegas[0]}*count_i+{omegas[1]}*count_j)/@t"
        linear = f"@z*({ordinary}*{mean}+{inflated})+(1-@z)*{mean}"
        average = (
            'IF(estimator="bayes",'
            f"{ordinary}*{line}+@departurei+@departurej+{mean}*(1-{ordinary}),{linear})"
        )
    words = (
        "μ for the relative basis, and 1 for frequency. For balanced, the portfolio's mean "
        "estimate: "
        "Z (s μ + Σ omega at y × y / t) + (1 − Z) μ, or for bayes s k (β + t μ) + Σ D(y) + (1 − "
        "s) μ"
    )
    return [
        *found,
        step(
            "divisor",
            "Divisor",
            f'IF(basis="relative",{mean},IF(basis="frequency",1,{average}))',
            words,
        ),
    ]


def _ordinary(omegas: tuple[str, str]) -> str:
    return f"(1-{omegas[0]}-{omegas[1]})"


def _inflation_columns(
    variant: Variant, omegas: tuple[str, str]
) -> list[tuple[str, str, str, str]]:
    """Return the further columns for inflation, as (key, heading, formula, words)."""
    _, shape, rate, mean, _, a = variant
    ordinary, found = _ordinary(omegas), []
    if a:
        prior = f"IF(OR({a}=0,{ordinary}=1),{mean},{shape}*{log1p(f'{a}/{rate}')}/{a})"
        found.append(("prior", "The prior's estimate, m", prior, "β ln(1 + a / τ) / a"))
    for (y, count), omega in zip(_COUNTS.items(), omegas, strict=True):
        ways = f"GAMMALN({shape}+{count})-GAMMALN({shape})-GAMMALN({count}+1)"
        odds = f"{count}*LN(@t/({rate}+@t))-{shape}*{log1p(f'@t/{rate}')}"
        own, q = f"@k*({shape}+{count})", f"@q{y}"
        bayes, words = f"{q}*{mean}+(1-{q})*{own}", f"q({y}) μ + (1 − q({y})) k (β + {y})"
        if a:
            bayes = (
                f"IF(OR({a}=0,{q}=0),{bayes},@prior-LN({q}+(1-{q})*EXP({a}*(@prior-{own})))/{a})"
            )
            words = f"m − ln(q({y}) + (1 − q({y})) exp(a (m − k (β + {y})))) / a"
        found += [
            (
                f"p{y}",
                f"Ordinary chance of {y}, p({y})",
                f"{ordinary}*EXP({ways}+{odds})",
                f"s × the negative binomial chance of {y} claims in t years",
            ),
            (
                f"q{y}",
                f"Inflated share of {y}, q({y})",
                f"IF({omega}=0,0,{omega}/({omega}+@p{y}))",
                f"omega at {y} / (omega at {y} + p({y}))",
            ),
            (f"d{y}", f"Bayes frequency, δ({y})", bayes, words),
            (
                f"departure{y}",
                f"Departure from the line, D({y})",
                f"{omega}*(@d{y}-{mean})+@p{y}*(@d{y}-{own})",
                f"omega at {y} × (δ({y}) − μ) + p({y}) × (δ({y}) − k (β + {y})), which is 0 under "
                "quadratic loss",
            ),
        ]
    gaps = [f"({count}/@t-{mean})" for count in _COUNTS.values()]
    z = (
        f"MAX(0,MIN(1,(@variance*@k*@t+{gaps[0]}*@departurei+{gaps[1]}*@departurej)"
        f"/(@variance+{omegas[0]}*{gaps[0]}^2+{omegas[1]}*{gaps[1]}^2)))"
    )
    return [
        *found,
        (
            "variance",
            "Ordinary variance, v",
            f"{ordinary}*{mean}*(1/@t+1/{rate})",
            "s μ (1/t + 1/τ), of the claims a year",
        ),
        (
            "z",
            "Z",
            z,
            "(v k t + Σ (y/t − μ) D(y)) / (v + Σ omega at y × (y/t − μ)²), kept from 0 to 1. The "
            "sums are over y = i and j.",
        ),
    ]


def bayes_frequency(variant: Variant, step: Callable[[str], object], y: object) -> str:
    """Return a formula for the estimate after `y` claims. `step` finds a cell of the workings."""
    bayes = f"{step('k')}*({variant.shape}+{y})"
    if variant.omegas:
        return f"IF({y}=count_i,{step('di')},IF({y}=count_j,{step('dj')},{bayes}))"
    return bayes


def relativity(variant: Variant, step: Callable[[str], object], y: object) -> str:
    """Return a formula for the relativity after `y` claims, from one row of the workings."""
    t, z = step("t"), step("z")
    linear = f"{z}*{y}/{t}+(1-{z})*{variant.mean}"
    estimate = f'IF(estimator="bayes",{bayes_frequency(variant, step, y)},{linear})'
    new = f'IF({y}=0,IF(basis="frequency",{variant.mean},1),"")'
    return f'IF({t}="","",IF({y}="","",IF({t}=0,{new},{estimate}/{step("divisor")})))'
