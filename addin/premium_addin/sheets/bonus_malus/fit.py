"""The bonus-malus template's Counts and Fit sheets."""

from collections.abc import Sequence

from premium_addin.sheets.audit.addin import AddInResult, checksum
from premium_addin.sheets.audit.template import Template, labels_with_spare, with_spare
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import (
    Call,
    Formula,
    Ref,
    array,
    column_of,
    copied,
    down,
    or_blank,
    shown,
)
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FIGURE, GENERAL, LABEL, P_VALUE, PRECISE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table

SPARE_TYPES = 3
PUBLISHED_OMEGAS = (0.05, 0.1, 0.1), (0.01, 0.01, 0.01)

# The published tau is read as a scale, not a rate: only then does it fit the data.
PUBLISHED_SHAPES, PUBLISHED_SCALES = (7, 8, 5), (0.009, 0.0007, 0.01)
_SPARE_CLASSES, _MOST_CLASSES_SHOWN = 7, 10
_TWO_PLACES = "#,##0.00"
_OR_TYPE = "type the parameters in on the Fit sheet and choose typed"
_FIT = {
    "Shape": FIGURE,
    "Rate": FIGURE,
    "Mean frequency": FIGURE,
    "Omega at i": PRECISE,
    "Omega at j": PRECISE,
    "Log likelihood": _TWO_PLACES,
    "AIC": _TWO_PLACES,
    "Chi square": _TWO_PLACES,
    "P value": P_VALUE,
}
# Each parameter's label, and its row among those of all the types.
_PARAMETERS = {
    "shape_inflated": ("Shape", 0),
    "rate_inflated": ("Rate", 1),
    "omega_0": ("Omega at i", 3),
    "omega_1": ("Omega at j", 4),
    "shape_plain": ("Shape without inflation", 9),
    "rate_plain": ("Rate without inflation", 10),
}


class Counts:
    """Fills the Counts sheet with its inputs and checks, and keeps their cells."""

    def __init__(
        self,
        template: Template,
        page: Page,
        omegas: Sequence[Sequence[float | str]],
        inflated: Sequence[Ref],
    ) -> None:
        data, checks = template.data, template.checks
        types = len(data.rows) + SPARE_TYPES
        page.put("B4", [["Car type No."], ["Name"]], LABEL, "heading")
        self.numbers = page.put("C4", [list(range(1, types + 1))], GENERAL, "heading")
        self.names = page.inputs(
            "C5", [labels_with_spare(data.rows, SPARE_TYPES)], "car_types", None, styles.RIGHT_TEXT
        )
        for row, count in enumerate(inflated, 5):
            label = f'"Omega at "&{copied(count)}&IF({count}=1," claim"," claims")&", or ""fit"""'
            page.text((row, 1), Formula(f'IFERROR({label},"Omega")'))
        self.inflated = inflated
        held = [[*row, *[0] * SPARE_TYPES] for row in omegas]
        self.omegas = page.inputs("C6", held, "omegas", rules.one_of("fit", 0, or_else=rules.SHARE))
        page.put(
            "B9", [['Claims (the last may be "4+")'] + ["Policies"] * types], GENERAL, "heading"
        )
        classes = [float(c) if c.isdigit() else c for c in data.columns]
        self.classes = page.inputs(
            "B10", down(labels_with_spare(classes, _SPARE_CLASSES)), "claim_counts", None
        )
        grid = with_spare(data.values.T, _SPARE_CLASSES, SPARE_TYPES)
        self.policies = page.inputs("C10", grid, "policies", rules.NOT_NEGATIVE, WHOLE)
        self.years: list[Ref] = []
        if data.years is not None:
            page.put((8, 2 + types), "Years on risk", GENERAL, "heading")
            spans = down(labels_with_spare(data.years.tolist(), _SPARE_CLASSES))
            self.years = [
                page.inputs((9, 2 + types), spans, "years_on_risk", rules.POSITIVE, PRECISE)
            ]
            checks.require_numbers("Years on risk", self.years[0])
        page.freeze(5, 2)
        page.upright_if_narrow()
        page.sheet.repeat_rows(8)
        page.print_only_if_short(self.policies.height)

        checks.require_numbers("Policies", self.policies)
        unclassed = 'IFERROR((claim_counts="")*(policies<>"")*(policies<>0),0)'
        checks.forbid_cells(
            "Each number of policies has its claims",
            self.policies,
            unclassed,
            "is in a row without a number of claims",
        )
        message = '"Use the spare columns on Counts; do not insert or delete car types."'
        checks.require("Each car type has its fit", f"COLUMNS(policies)={types}", message)
        self.shared = {"Classes": checksum(self.classes, has_text=True)}
        if self.years:
            self.shared["Years"] = checksum(self.years[0])
        # What follows the omegas in INFLATED_FIT, and the item in COUNT_MODELS.
        self.last_arguments = [next(iter(self.years), None), *inflated]
        template.track_edits(self.shared | {"Policies": checksum(self.policies)})


def fill(template: Template, page: Page, counts: Counts, chosen: Ref) -> tuple[dict[str, Ref], str]:
    """Fill the Fit sheet. Return the parameters in use, and a formula for a note about them."""
    types = counts.policies.width
    page.text("B4", "Car type", "heading")
    labels = [
        *_FIT,
        *(label for label, row in _PARAMETERS.values() if row >= len(_FIT)),
        "Taken from",
    ]
    page.text("B5", down(labels))
    note_formulas = []
    for k in range(types):
        page.put((3, 2 + k), Formula(copied(counts.names.cell(0, k))), GENERAL, "heading")
        inflated, plain = _fits(template, counts, k)
        cells = [inflated.cells.cell(row, 1) for row in range(len(_FIT))] + [
            plain.cells.cell(row, 1) for row in (0, 1)
        ]
        for row, (cell, number) in enumerate(
            zip(cells, [*_FIT.values(), FIGURE, FIGURE], strict=True), 4
        ):
            page.put((row, 2 + k), Formula(f'IF(valid,{cell},"")'), number)
        page.put(
            (4 + len(cells), 2 + k),
            Formula(f'IF({cells[0]}="","",{inflated.source})'),
            GENERAL,
            "muted",
        )
        why = f'IF({inflated.why_not}="",{plain.why_not},{inflated.why_not})'
        note = f'IF({why}="",{inflated.cells.cell(9, 1)},"No premiums. "&{why})'
        note_formulas.append(
            Formula(f'IF(COUNT({counts.policies.column(k)})=0,"This car type has no data.",{note})')
        )
    stored = template.addin.stored
    stored.section("Each car type's note")
    notes = [stored.figure(f"Car type {k}", note) for k, note in enumerate(note_formulas, 1)]

    parameters = _in_use(
        template, page, page.name_cells("fits", Ref(page.name, 4, 2, len(labels) - 1, types))
    )
    _comparison(template, page, counts, chosen)
    _observed_and_fitted(template, page, counts)
    of_fit = f"INDEX({notes[0].rows(0, types)},car_type)"
    typed = (
        f'IF(COUNT({",".join(_PARAMETERS)})<6,"Type all six parameters in on the Fit sheet.","")'
    )
    published = (
        'IF(shape_inflated="","No premiums. The published parameters are for the example only.",'
        '"The published parameters are in use. They fit the data poorly: see the Fit sheet.")'
    )
    return (
        parameters,
        f'IF(parameters="typed",{typed},IF(parameters="published",{published},{of_fit}))',
    )


def fitted(name: str, number: str) -> str:
    """Return a formula for a fitted parameter of the car type with this No."""
    return f"INDEX(fits,{_PARAMETERS[name][1] + 1},{number})"


def _fits(template: Template, counts: Counts, k: int) -> tuple[AddInResult, AddInResult]:
    """Return car type `k`'s fits, with inflation and without."""
    policies, omegas = counts.policies.column(k), [counts.omegas.cell(point, k) for point in (0, 1)]
    inputs = counts.shared | {"Policies": checksum(policies)}
    held = dict(
        zip(("Omega at i", "Omega at j", "i", "j"), (*omegas, *counts.inflated), strict=True)
    )

    def fit(title: str, at: Sequence[object], size: int, more: dict[str, Ref]) -> AddInResult:
        arguments = (or_blank(omega) if isinstance(omega, Ref) else 0 for omega in at)
        call = Call(
            "INFLATED_FIT",
            counts.classes,
            policies,
            None,
            *arguments,
            *counts.last_arguments,
            unless_empty=policies,
        )
        return template.addin.result(
            title, call, (size, 2), {**inputs, **more}, _OR_TYPE, of_all_data=False
        )

    title = f"The fit of car type {k + 1}"
    return fit(title, omegas, 10, held), fit(f"{title} without inflation", (0, 0), 2, {})


def _in_use(template: Template, page: Page, fits: Ref) -> dict[str, Ref]:
    """Write the chosen type's fitted, typed and published parameters; return those in use."""
    page.text("B18", "The parameters of the chosen type", "section")
    headings = ["Parameter", "Fitted", "Typed", "In use"]
    if template.data.is_example:
        headings.append("Published")
    page.put("B19", [headings], [LABEL, *[GENERAL] * (len(headings) - 1)], "heading")
    typed = page.inputs(
        "D20", down([""] * len(_PARAMETERS)), "typed_parameters", rules.NOT_NEGATIVE
    )
    template.checks.require_numbers("The typed parameters", typed)
    positive = ",".join(f'OR({c}="",{c}>0)' for c in (typed.cell(k) for k in (0, 1, 4, 5)))
    is_sound = f"AND(SUM({typed.rows(2, 2)})<1,{positive})"
    message = '"A typed shape or rate must be above 0, and the omegas must add up to under 1."'
    template.checks.require("The typed parameters make a model", is_sound, message)

    rates = [f"1/{scale}" for scale in PUBLISHED_SCALES]
    in_print = PUBLISHED_SHAPES, rates, *PUBLISHED_OMEGAS, PUBLISHED_SHAPES, rates
    parameters = {}
    for k, (name, (label, row)) in enumerate(_PARAMETERS.items()):
        page.text((19 + k, 1), label)
        own = page.put(
            (19 + k, 2), Formula(f'IF(valid,INDEX({fits.rows(row, 1)},car_type),"")'), FIGURE
        )
        other = str(own)
        if template.data.is_example:
            by_type = ",".join(map(str, in_print[k]))
            figure = f'IF(as_delivered,IFERROR(CHOOSE(car_type,{by_type}),""),"")'
            published = page.put((19 + k, 5), Formula(figure), FIGURE, "published")
            other = f'IF(parameters="published",{published},{own})'
        picked = Formula(f'IF(valid,IF(parameters="typed",{shown(typed.cell(k))},{other}),"")')
        parameters[name] = page.put((19 + k, 4), picked, FIGURE, "answer", name=name)
    if template.data.is_example:
        page.text("G21", "1 over the paper's tau, which fits its data only as a scale.", "hint")
    return parameters


def _comparison(template: Template, page: Page, counts: Counts, chosen: Ref) -> None:
    """Write the table that compares the count models for the chosen type."""
    call = Call(
        "COUNT_MODELS",
        counts.classes,
        column_of(counts.policies, chosen),
        None,
        *counts.last_arguments,
    )
    models = template.addin.result(
        "The comparison of models",
        call,
        (6, 8),
        {"Car type": chosen, "i": counts.inflated[0], "j": counts.inflated[1]},
    )
    page.text("B27", "Models compared for the chosen type, with every omega fitted", "section")
    formats = {"Model": LABEL, "Parameters": WHOLE}
    formats |= dict.fromkeys(("Log likelihood", "AIC", "BIC", "Chi square"), _TWO_PLACES) | {
        "P value": P_VALUE
    }

    def cells(column: int) -> list[Formula]:
        return [Formula(f'IF(valid,{models.cells.cell(row, column)},"")') for row in range(1, 6)]

    Table(
        page,
        "B28",
        [Column(f"c{k}", h, cells(k), n) for k, (h, n) in enumerate(formats.items())],
        5,
        lines=1,
    )
    page.note("I28", "K", "Note", "heading", 1)
    notes = cells(len(formats))
    for row, note in enumerate(notes):
        lines = 3 if row == len(notes) - 1 else 2
        page.note((28 + row, 8), "K", note, "remark", lines)
    page.note("B34", "K", Formula(f'IF(valid,{models.why_not},"")'), "warning", 1)
    page.sheet.set_h_pagebreaks([34])


def _observed_and_fitted(template: Template, page: Page, counts: Counts) -> None:
    """Write and chart the policies by number of claims. The last row is that many or more."""
    last = min(int(template.data.columns[-1].rstrip("+")), _MOST_CLASSES_SHOWN)
    policies, t = (
        "IFERROR(INDEX(policies,0,car_type)*1,0)",
        "years_on_risk" if counts.years else "1",
    )
    total = "SUM(INDEX(policies,0,car_type))"

    def observed(y: int) -> str:
        return f'SUM(IFERROR((claim_counts<>"")*(claim_counts={y}),0)*{policies})'

    def expected(y: int, kind: str) -> str:
        shape, rate = f"shape_{kind}", f"rate_{kind}"
        ways = "".join(f"({shape}+{k})/{k + 1}*" for k in range(y))
        chance = f"{ways}IFERROR(({t}/({rate}+{t}))^{y},1)*({rate}/({rate}+{t}))^{shape}"
        if kind == "inflated":
            chance = f"omega_0*(count_i={y})+omega_1*(count_j={y})+ordinary*{chance}"
        return f"SUM({policies}*({chance}))"

    def column(key: str, heading: str, cells: list[str], guard: str, number: str) -> Column:
        earlier = Ref(page.name, 36, 2 + ("observed", "inflated", "plain").index(key), last)
        formulas = [*cells, f"{total}-SUM({earlier})"]
        return Column(
            key, heading, [array(f'IF({guard},IFERROR({f},""),"")') for f in formulas], number
        )

    page.text("B35", "Observed and fitted policies of the chosen type", "section")
    below = range(last)
    columns = [
        Column("claims", "Claims", [*map(str, below), f"{last} or more"], LABEL),
        column("observed", "Observed", list(map(observed, below)), "valid", WHOLE),
        column(
            "inflated",
            "With inflation",
            [expected(y, "inflated") for y in below],
            "ISNUMBER(mean_inflated)",
            "#,##0.0",
        ),
        column(
            "plain",
            "Without",
            [expected(y, "plain") for y in below],
            "ISNUMBER(mean_plain)",
            "#,##0.0",
        ),
    ]
    table = Table(page, "B36", columns, last + 1, lines=1)
    titles = {"observed": "Observed", "inflated": "With inflation", "plain": "Without inflation"}
    # A logarithmic axis has no place for 0.
    plotted = template.charts.table(
        [Column(key, key, f"MAX(0.1,N(INDEX({table[key]},@no)))") for key in titles], last + 1
    )
    series = [Series(title, table["claims"], plotted[key], "bars") for key, title in titles.items()]
    axes = (
        Axis("Claims"),
        Axis("Policies (logarithmic)", GENERAL, {"log_base": 10, "min": 0.1, "crossing": "min"}),
    )
    draw(page, "G36", "Observed against fitted", axes, series, (540, 270))
