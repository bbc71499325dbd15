"""The robust template's Prior sheet: a class that is given, fitted, or from a belief."""

from collections.abc import Mapping

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit.addin import AddInResult, PerRowResult
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.formulas import (
    Argument,
    Call,
    Formula,
    Grid,
    Ref,
    down,
    or_blank,
    shown,
)
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL
from premium_core import InputError, PriorClass, prior_fit, robust_portfolio

_TITLE, _OR_TYPE = "The fitted prior", "type a class in on the Prior sheet"
_RANGES = "Each risk's range over the priors that fit"
_BOUNDS = {
    "alpha_low": ("Alpha, lowest", 1),
    "alpha_high": ("Alpha, highest", 1),
    "beta_low": ("Beta, lowest", 3),
    "beta_high": ("Beta, highest", 4),
}


def fill(
    template: Template,
    page: Page,
    claims: Argument,
    counts: Ref | None,
    shape: float | None,
    priors: PriorClass | None,
    confidence: float,
    unpooled: DataTable | None,
) -> tuple[list[Ref], PerRowResult]:
    """Fill the Prior sheet, and return two things that the other sheets use.

    The first is the cells of the shape, the four bounds in use and the warning for the first sheet.
    The second is each risk's range over all priors that fit. `unpooled` has the single claims, if
    the workbook has only their averages.
    """
    positive, mean = rules.POSITIVE, float(f"{template.data.typical:.2g}") or 1.0
    settings = [
        Setting(
            "Take the class from",
            "prior_source",
            "given" if priors else "fitted",
            rules.one_of("given", "fitted", "belief"),
            "One of the three columns below.",
        ),
        Setting(
            "Shape of a claim",
            "claim_shape",
            shape,
            positive,
            "1 for exponential claims. Blank: fitted.",
            may_be_blank=True,
        ),
        Setting(
            "Level of the fitted interval",
            "fit_level",
            confidence,
            rules.SHARE,
            "For beta, with alpha and the shape held.",
            "0%",
        ),
        Setting(
            "Belief: mean claim", "belief_mean", mean, positive, "What you expect of a new risk."
        ),
        Setting(
            "Belief: variation of that mean",
            "belief_cv",
            0.5,
            positive,
            "Between risks, as standard deviation over mean.",
        ),
    ]
    _, known_shape, level, *_ = template.checks.settings(page, "B4", settings)
    inputs = {"Shape of a claim": known_shape, "Level": level}
    if unpooled is None:
        call = Call(
            "PRIOR_FIT", claims, None, or_blank(known_shape), level, *filter(None, [counts])
        )
        fit = template.addin.result(_TITLE, call, (7, 2), inputs, _OR_TYPE)
        call = Call("ROBUST_PORTFOLIO", claims, counts, None, None, level)
        ranges = template.addin.per_row_result(
            _RANGES, call, (claims.height + 1, 6), {"Level": level}
        )
    else:
        fit = _stored_fit(template, unpooled, shape, confidence, inputs)
        ranges = template.addin.stored.add_rows(
            _RANGES, _ranges(unpooled, confidence), {"Level": level}
        )

    page.put(
        "B10",
        [["Parameter", "Given", "Fitted", "From the belief", "In use"]],
        [LABEL] + [GENERAL] * 4,
        "heading",
    )
    page.text("B11", down([*(label for label, _ in _BOUNDS.values()), "Shape of a claim"]))
    typed = list(vars(priors).values()) if priors else [""] * 4
    given = page.inputs("C11", down(typed), "given_class", positive)
    template.checks.require_numbers("The given bounds", given)
    bounds = []
    for k, (name, (_, row)) in enumerate(_BOUNDS.items()):
        fitted = page.put((10 + k, 3), Formula(str(fit.cells.cell(row, 1))), template.figure)
        believed = page.put(
            (10 + k, 4), Formula(f"belief_{name.partition('_')[0]}"), template.figure
        )
        picked = (
            f'IF(prior_source="given",{shown(given.cell(k))},IF(prior_source="fitted",{fitted},'
            f"{believed}))"
        )
        bounds.append(page.put((10 + k, 5), Formula(picked), template.figure, "answer", name=name))
    page.put("C15", Formula(shown(known_shape)), template.figure)
    fitted = page.put("D15", Formula(str(fit.cells.cell(0, 1))), template.figure)
    page.put("E15", "")
    in_use = page.put(
        "F15",
        Formula(f'IF(claim_shape="",{fitted},claim_shape)'),
        template.figure,
        "answer",
        name="shape_in_use",
    )
    note = page.note("B17", "G", Formula(f"{fit.why_not}&{fit.cells.cell(6, 1)}"), "warning", 2)
    page.note(
        "B18",
        "G",
        "The fitted class holds alpha at its maximum-likelihood value and lets beta range over its "
        "likelihood-ratio interval. Under squared loss with a fitted shape, alpha ranges too. "
        "A belief gives a single prior.",
    )
    return [in_use, *bounds, _steps(template, note)], ranges


def _stored_fit(
    template: Template,
    data: DataTable,
    shape: float | None,
    level: float,
    inputs: Mapping[str, Ref],
) -> AddInResult:
    """Fit the prior here and store it, since a pooled workbook lacks the single claims."""
    rows: Grid
    try:
        fit = prior_fit(data.values, shape, level, weights=data.weights)
        names = "Shape", "Alpha", "Beta", "Beta low", "Beta high", "Log likelihood", "Note"
        rows = [[name, figure] for name, figure in zip(names, vars(fit).values(), strict=True)]
    except InputError as refusal:
        rows = [["", str(refusal)], *[["", ""]] * 6]
    return template.addin.stored.add(
        _TITLE, rows, inputs, f"Price the single claims again to refit it, or {_OR_TYPE}."
    )


def _ranges(data: DataTable, level: float) -> Grid:
    """Return each risk's lowest and highest premium over the priors that fit, or blanks."""
    try:
        fit = robust_portfolio(data.values, data.weights, level=level)
    except InputError:  # the fit of the prior says why
        return [["", ""]]
    return list(map(list, zip(fit.lower.tolist(), fit.upper.tolist(), strict=True)))


def _steps(template: Template, note: Ref) -> Ref:
    """Add the steps that define the class in use, and return the cell with its warning."""
    steps = template.steps
    steps.section("The class of priors")
    steps.add("Alpha, from the belief", "belief_alpha", "2 + 1 / variation²", "2+1/belief_cv^2")
    steps.add(
        "Beta, from the belief",
        "belief_beta",
        "Mean claim × (alpha − 1) / ν, where ν is the shape of a claim",
        "belief_mean*(belief_alpha-1)/shape_in_use",
        guard="AND(valid,ISNUMBER(shape_in_use))",
    )
    bounds = ",".join(_BOUNDS)
    is_fitted = 'OR(prior_source="fitted",claim_shape="")'
    untyped = '"Type all four bounds in on the Prior sheet."'
    faults = {
        f"COUNT(shape_in_use,{bounds})<5": f'IF(AND({is_fitted},{note}<>""),{note},{untyped})',
        f"OR(alpha_low>alpha_high,beta_low>beta_high,SIGN(MIN({bounds}))<1)": (
            '"Each bound must be above 0, and no lowest above its highest."'
        ),
        'AND(principle="scale-invariant",shape_in_use<=2)': (
            '"The scale-invariant principle needs a shape above 2."'
        ),
    }
    fault = '""'
    for condition, message in reversed(faults.items()):
        fault = f"IF({condition},{message},{fault})"
    stored = template.addin.stored
    stored.section("The class in use")
    why_not = stored.figure("Why there is none", Formula(f'IF(valid,{fault},"")'))
    steps.add(
        "The class is whole",
        "has_class",
        "The input is sound, and all four bounds and the shape are known",
        f'AND(valid,{why_not}="")',
        GENERAL,
        "",
    )
    steps.add(
        "Squared loss takes every prior that fits",
        "is_class_from_data",
        "The shape and the class are both fitted",
        'AND(prior_source="fitted",claim_shape="")',
        GENERAL,
        "",
    )
    steps.add(
        "Central alpha",
        "central_alpha",
        "Midway between its bounds",
        "(alpha_low+alpha_high)/2",
        guard="has_class",
    )
    steps.add(
        "Central beta",
        "central_beta",
        "Midway between its bounds",
        "(beta_low+beta_high)/2",
        guard="has_class",
    )
    unstable = 'AND(criterion="ms",alpha_low<alpha_high,beta_low<beta_high)'
    otherwise = (
        'IF(AND(loss="squared",criterion<>"prgm"),"No premiums. Squared loss has prgm only.",'
        f'IF({unstable},"No premiums. ms is not defined when both alpha and beta vary.",'
        f'IF({is_fitted},{note},"")))'
    )
    return stored.figure(
        "Warning", Formula(f'IF({why_not}="",{otherwise},"No premiums. "&{why_not})')
    )
