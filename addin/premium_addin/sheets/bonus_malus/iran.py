"""The Iran sheet: the third-party scale in force there, against what would be fair."""

from premium_addin.sheets.audit.addin import FittedInput, Inputs, checksum
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template, with_spare
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, down, label_at, or_blank, shown
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, PERCENT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_core import bms_rules

_MOST_LEVELS, _YEARS = 40, 30
# A level is 5 points of discount, from 70 at level 0 down to none.
_LEVELS, _POINTS_A_LEVEL = 15, 5
_PROPERTY_POINTS, _BODILY_POINTS = (20, 30, 40), (30, 70, 100)
_BODILY_SHARE = 0.1
_TOP = 10  # the row of the table's headings
_CLAIMS = "1", "2", "3+"
_SOURCE = (
    "The discount grows by 5 points for each claim-free year, up to 70. One, two or more property "
    "claims cost 20, 30 or 40 points, and bodily claims 30, 70 or 100. These figures are from "
    "insurers' and brokers' public summaries, not from the regulation itself. Our assumptions: the "
    "discount stops at 0, a year with both kinds takes the worse level, and the share of bodily "
    "claims. The model is Poisson-gamma, without inflation."
)


def page(book: Book) -> Page:
    subtitle = (
        "Where the scale leaves drivers in the long run, what each level then pays, and what its "
        "claims would justify."
    )
    widths = [7, 9, 9, 9, 9, 10, 8, *[9] * 7, 2, 7, 10, 11]
    return Page(book, "Iran", "Iran's third-party scale", subtitle, widths)


def fill(template: Template, page: Page, shape: Ref, rate: Ref) -> None:
    start, share = template.checks.settings(
        page,
        "B3",
        [
            Setting(
                "A new driver's level", "iran_start", _LEVELS - 1, rules.whole(0, _MOST_LEVELS - 1)
            ),
            Setting(
                "Share of bodily claims",
                "iran_bodily_share",
                _BODILY_SHARE,
                rules.SHARE,
                "Our assumption.",
                PERCENT,
            ),
        ],
        span=3,
    )
    discounts, first, second = _inputs(page)
    _check(template, discounts, first, second)

    inputs: Inputs = {
        "Rules": checksum(first),
        "Bodily rules": checksum(second),
        "Bodily share": share,
        "Shape": FittedInput(shape),
        "Rate": FittedInput(rate),
    }
    charges = template.charts.table(
        [
            Column(
                "c",
                "Charge",
                f'IF(INDEX({discounts},@no)="","",IFERROR(1-INDEX({discounts},@no),"?"))',
                name="iran_charges",
            )
        ],
        _MOST_LEVELS,
    )["c"]
    bodily = _with_claim_free(template, first, second)
    scale = template.addin.result(
        "Iran's scale",
        Call("BMS_SCALE", or_blank(first), shape, rate, None, bodily, share),
        (_MOST_LEVELS + 1, 4),
        inputs,
        of_all_data=False,
    )
    path = template.addin.result(
        "Iran's scale, year by year",
        Call("BMS_PATH", or_blank(first), charges, start, shape, rate, None, _YEARS, bodily, share),
        (_YEARS + 2, 2),
        {**inputs, "Discounts": checksum(discounts), "Start": start},
        of_all_data=False,
    )
    why_not = f'IF({scale.why_not}="",{path.why_not},{scale.why_not})'
    status = (
        f'IF(valid,IF(ISNUMBER(mean_plain),{why_not},"No scale, since there is no model."),problem)'
    )
    page.note("B7", "O", Formula(status), "warning", 1)
    page.note("B8", "O", _SOURCE)
    page.text("B9", label_at("car_types", "car_type"), "section")
    levels = _levels(page, scale.cells, charges)
    _charts(template, page, levels, _years(page, path.cells))
    page.fit_screen()


def _inputs(page: Page) -> tuple[Ref, Ref, Ref]:
    """Write the discounts, the rules for property claims, and those for bodily ones."""
    spare = _MOST_LEVELS - _LEVELS
    first, second = (
        bms_rules(_LEVELS, 1, [cost // _POINTS_A_LEVEL for cost in points]).astype(float)
        for points in (_PROPERTY_POINTS, _BODILY_POINTS)
    )
    discounts = [(_LEVELS - 1 - level) * _POINTS_A_LEVEL / 100 for level in range(_LEVELS)]
    page.spanning((_TOP - 1, 8), 7, "Next level, after this many claims", look="caption")
    headings = [
        "Discount",
        "No claim",
        *(f"{kind} {k}" for kind in ("Property", "Bodily") for k in _CLAIMS),
    ]
    page.put((_TOP, 7), [headings], GENERAL, "heading")
    level = rules.whole(0, _MOST_LEVELS - 1)
    return (
        page.inputs(
            (_TOP + 1, 7),
            down([*discounts, *[""] * spare]),
            "iran_discounts",
            rules.ANY_NUMBER,
            "0%",
        ),
        page.inputs((_TOP + 1, 8), with_spare(first, spare, 0), "iran_rules", level),
        page.inputs(
            (_TOP + 1, 12), with_spare(second[:, 1:], spare, 0), "iran_bodily_rules", level
        ),
    )


def _with_claim_free(template: Template, first: Ref, second: Ref) -> Ref:
    """Return the bodily rules as a whole table, which starts with the year without a claim."""
    sources = [first.column(0), *(second.column(k) for k in range(second.width))]
    columns = [
        Column(f"c{k}", "Next level", shown(f"INDEX({cells},@no)"))
        for k, cells in enumerate(sources)
    ]
    copy = template.charts.table(columns, _MOST_LEVELS)["c0"]
    whole = Ref(copy.sheet, copy.top, copy.left, _MOST_LEVELS, len(sources))
    return template.charts.page.name_cells("iran_second_rules", whole)


def _check(template: Template, discounts: Ref, first: Ref, second: Ref) -> None:
    checks, levels = template.checks, f"COUNT({discounts})"
    checks.require_numbers("Iran's discounts", discounts, signed=True)
    checks.forbid_cells(
        "Each level pays something",
        discounts,
        f'IF({discounts}="",0,IFERROR({discounts}*1>=1,0))',
        "must be below 100%",
    )
    for what, cells in (
        ("discounts", discounts),
        ("property rules", first),
        ("bodily rules", second),
    ):
        is_level = f"(ROW({cells})-ROW({cells.rows(-1, 1).column(0)})<={levels})"
        checks.forbid_cells(
            f"Each level has its {what}",
            cells,
            f'{is_level}*({cells}="")',
            "is blank, but its level is in use",
        )
        if cells is discounts:
            continue
        checks.require_numbers(f"Iran's {what}", cells)
        fault = "is a rule for a level that has no discount"
        checks.forbid_cells(
            f"The {what} end with the discounts", cells, f'(1-{is_level})*({cells}<>"")', fault
        )
        is_none = f'IF({cells}="",0,IFERROR(({cells}>={levels})+({cells}<>INT({cells})),0))'
        checks.forbid_cells(
            f"The {what} lead to levels", cells, is_none, "is a next level that does not exist"
        )
    message = (
        "\"Iran's scale needs two levels or more, and a new driver's level must be one of them.\""
    )
    checks.require("A new driver's level exists", f"AND({levels}>1,iran_start<{levels})", message)


def _levels(page: Page, scale: Ref, charges: Ref) -> Table:
    """Write each level's results, and the long run's headline."""

    def result(column: int) -> str:
        return f'IF(ISNUMBER(mean_plain),INDEX({scale},@level+2,{column}),"")'

    def if_fair(formula: str) -> str:
        return f'IF(@fair="","",{formula})'

    charged = f'IF(@share="","",INDEX({charges},@level+1)/iran_mean)'
    columns = [
        Column("level", "Level", list(range(_MOST_LEVELS))),
        Column("share", "Share of drivers", result(2), PERCENT, name="iran_shares"),
        Column("charged", "Charged", charged, FACTOR, look="answer", name="iran_charged"),
        Column("fair", "Fair", result(3), FACTOR, look="answer", name="iran_fair"),
        Column("excess", "Over or under", if_fair("@charged/@fair-1"), styles.CHANGE),
        Column("discount", "Fair discount", if_fair("1-@fair*iran_mean"), "0%"),
    ]
    table = Table(page, (_TOP, 1), columns, _MOST_LEVELS)
    page.spanning((_TOP - 1, 3), 2, "× the average", look="caption")
    mean = f'IF(COUNT(iran_shares)=0,"",SUM(IFERROR(iran_shares*{charges},0)))'
    headline = [
        Figure(
            "Mean premium, as a share of the base",
            Formula(mean, is_array=True),
            PERCENT,
            name="iran_mean",
        ),
        Figure(
            "Base premium that balances",
            Formula(_balancing("iran_mean")),
            styles.amount_format(1000),
            name="iran_base",
        ),
    ]
    page.headline((2, 7), headline, (4, 4))
    page.note(
        "H5",
        "O",
        "In the long run, if the average driver costs the base premium on Relativities.",
        "hint",
        1,
    )
    return table


def _balancing(mean: str) -> str:
    cost = 'base_premium*IF(basis="frequency",mean_plain,1)'
    return f'IF({mean}="","",{cost}/{mean})'


def _years(page: Page, path: Ref) -> Table:
    mean = f'IF(ISNUMBER(mean_plain),INDEX({path},@year+2,2),"")'
    columns = [
        Column("year", "Year", list(range(_YEARS + 1))),
        Column("mean", "Mean premium", mean, PERCENT, name="iran_path"),
        Column("base", "Balancing base", _balancing("@mean"), styles.amount_format(1000)),
    ]
    return Table(page, (_TOP + 21, 16), columns, _YEARS + 1)


def _charts(template: Template, page: Page, levels: Table, years: Table) -> None:
    level, charged, fair = template.charts.points(
        *(levels[k] for k in ("level", "charged", "fair"))
    )
    series = [Series("Charged", level, charged, "joined"), Series("Fair", level, fair, "joined")]
    axes = Axis("Level", "0", {"min": 0}), Axis("× the average premium", "0.0", {"min": 0})
    draw(page, (2, 16), "What each level pays, and should", axes, series, (400, 290))
    year, mean = template.charts.points(years["year"], years["mean"])
    axes = (
        Axis("Years since all were new", "0", {"min": 0, "max": _YEARS}),
        Axis("Share of the base", "0%", {"min": 0}),
    )
    draw(
        page,
        (_TOP + 6, 16),
        "The mean premium, year by year",
        axes,
        [Series("Mean", year, mean, "line")],
        (400, 270),
    )
