"""The Backtest sheet: each method's score and premiums, and the choice of the one to load."""

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit.addin import AddInResult
from premium_addin.sheets.audit.checks import Setting
from premium_addin.sheets.audit.template import Template, names_from
from premium_addin.sheets.credibility.data import SPARE_GROUPS, Experience
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.charts import Axis, Series, draw
from premium_addin.sheets.xlsx.formulas import Call, Formula, Ref, array, literal
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import FACTOR, LABEL, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, blanked, numbering
from premium_core.studies.pricing_methods import BUHLMANN_STRAUB, CLASSIC, LATER

# Beyond this many cells of claims, refitting every method to every period would take minutes.
_MOST_CELLS_COMPARED = 5_000
_SCORES = "Method", "RMSE", "MAE", "Actual to expected", "Cells"
_IS_OWN = f'loaded_method="{BUHLMANN_STRAUB}"'
# For the Premiums sheet: a row's pure premium, and what to say of it.
PURE_PREMIUM = f'IF({_IS_OWN},@premium,IFERROR(INDEX(loaded_premiums,@no),""))'
STATUS = (
    f'IF({_IS_OWN},""," The gross premiums load the method "&loaded_method&", from the Backtest '
    'sheet."&IF(COUNT(loaded_premiums)<COUNT(premiums)," It has no premium for some groups.",""))'
)
_HOW_TO_READ = (
    "The lowest RMSE predicted best, but a small lead may be chance. An actual-to-expected ratio "
    "above 1 means that the method undercharged. Bühlmann–Straub is scored with its default "
    "settings. E-Bayes needs no negative value, and the robust methods need all above 0."
)


def compares_methods(data: DataTable) -> bool:
    """Whether the workbook has every method, and not only the classic ones' scores."""
    return data.pooled is None and data.values.size <= _MOST_CELLS_COMPARED


def offers_choice(data: DataTable) -> bool:
    return compares_methods(data) or data.stored_methods is not None


def add_page(book: Book, names: int, wide: int) -> Page:
    subtitle = "Each period is predicted from those before it. Errors are weighted by exposure."
    widths = [max(names, 28), max(wide, 20), *[max(wide, 12)] * 12]
    return Page(book, "Backtest", "Which method to trust", subtitle, widths)


def fill(template: Template, page: Page, experience: Experience, height: int, loaded: str) -> None:
    """`height` is the number of rows for groups, and `loaded` the method to load at first."""
    data, addin = template.data, template.addin
    is_whole, stored = compares_methods(data), data.stored_methods
    called = [*CLASSIC, *LATER] if is_whole else [] if data.pooled else list(CLASSIC)
    scores, sources = [], {}
    if called:
        call = Call("PREMIUM_BACKTEST", *experience, *([None, None, "all"] if is_whole else []))
        scores.append(addin.result("The backtest", call, (len(called) + 1, len(_SCORES)), {}))
    if is_whole:
        call = Call("PREMIUM_BACKTEST", *experience[:2], None, "Premiums", None, "all")
        found = addin.result("Each method's premiums", call, (height + 1, len(called) + 1), {})
        sources = dict.fromkeys(called, found)
    if stored:
        columns = [range(1, len(data.rows) + 1), *map(blanked, stored.premiums.values())]
        grid = [["Group", *stored.premiums], *map(list, zip(*columns, strict=True))]
        found = addin.stored.add("The further methods' premiums", grid, {}, "Press Update.")
        sources |= dict.fromkeys(stored.premiums, found)
    if stored and stored.scores:
        grid = [list(_SCORES), *([name, *row] for name, row in stored.scores.items())]
        scores.append(addin.stored.add("The further methods' scores", grid, {}, "Press Update."))

    why_not = "&".join(dict.fromkeys(str(one.why_not) for one in (*scores[:1], *sources.values())))
    status = (
        f'IF({scores[0].why_not}="",{why_not},"No backtest. "&{scores[0].why_not})'
        if scores
        else literal("No backtest. The data are pooled, and have no periods.")
    )
    page.note("B3", "H", Formula(f"IF(valid,{status},problem)"), "warning", 2)
    top = _scores(template, page, scores) if scores else 4
    if offers_choice(data):
        _premiums(template, page, top, height, sources, loaded)
    page.fit_screen()
    page.print_only_if_short(height - SPARE_GROUPS if offers_choice(data) else 0)


def _scores(template: Template, page: Page, scores: list[AddInResult]) -> int:
    """Write and chart the scores, and return the first row under them."""
    rows = [(one.cells, row) for one in scores for row in range(1, one.cells.height)]
    # A method that takes no part leaves a blank row, so the others move up.
    order = template.charts.table(
        [
            Column(
                f"c{k}", h, [Formula(f'IF(valid,{cells.cell(row, k)},"")') for cells, row in rows]
            )
            for k, h in enumerate(_SCORES)
        ],
        len(rows),
    )
    place = f'SMALL(IF({order["c0"]}<>"",{order["no"]}),ROW()-ROW(@top))'
    formats = LABEL, template.amount, template.amount, FACTOR, WHOLE
    columns = [
        Column(
            f"c{k}",
            heading,
            Formula(f'IFERROR(INDEX({order[f"c{k}"]},{place}),"")', is_array=True),
            number,
            name=name,
        )
        for k, (heading, number, name) in enumerate(
            zip(_SCORES, formats, ("scored_methods", "method_errors", "", "", ""), strict=True)
        )
    ]
    table = Table(page, "B4", columns, len(rows))
    page.restyle_where(table["c1"], "C5=MIN(method_errors)", bold=True, font_color=styles.GREEN)
    page.note((table.end, 1), "F", _HOW_TO_READ)
    axes = Axis("Method"), Axis("RMSE", styles.TICKS, {"min": 0})
    series = [Series("RMSE", table["c0"], table["c1"], "bars")]
    draw(page, "H4", "Error out of sample", axes, series, (page.pixels(7, 11), 20 * len(rows) + 90))
    return table.end + 2


def _place(template: Template, method: str, names: Ref | str) -> Ref:
    """Return a cell with the method's place among the names, or with "" if it takes no part.

    The names are joined to "", because Calc matches no text as an add-in gave it.
    """
    found = array(f'IFERROR(MATCH(TRUE,{names}&""={literal(method)},0),"")')
    return template.charts.table([Column("place", "Place", found)], 1)["place"]


def _premiums(
    template: Template,
    page: Page,
    top: int,
    height: int,
    sources: dict[str, AddInResult],
    loaded: str,
) -> None:
    methods = list(dict.fromkeys([*sources, BUHLMANN_STRAUB]))
    hint = "For the gross premiums. Each is per unit of exposure."
    setting = Setting(
        "Method to load", "loaded_method", loaded, rules.one_of(*methods), hint, LABEL
    )
    template.checks.settings(page, (top, 1), [setting])

    def premium(method: str) -> str:
        if method == BUHLMANN_STRAUB:  # with the workbook's own settings
            return 'IFERROR(INDEX(premiums,@no),"")'
        cells = sources[method].cells
        found = f"INDEX({cells},@no+1,{_place(template, method, cells.rows(0, 1))})"
        return f'IF(valid,IFERROR({found},""),"")'

    each = [Column(f"m{k}", name, premium(name), template.amount) for k, name in enumerate(methods)]
    chosen = "".join(f"IF(loaded_method={literal(one.heading)},@{one.key}," for one in each)
    columns = [
        names_from("groups", "Group"),
        Column(
            "loaded",
            "To load",
            f'{chosen}""{")" * len(each)}',
            template.amount,
            look="answer",
            name="loaded_premiums",
        ),
        *each,
        numbering(),
    ]
    table = Table(page, (top + 2, 1), columns, height, lines=3)
    table.hide_spare_numbers("name")
    page.text((top + 1, 1), "RMSE out of sample", "muted")
    for one in each if template.book.sheet_of("method_errors") else ():
        error = (
            f'IFERROR(INDEX(method_errors,{_place(template, one.heading, "scored_methods")}),"")'
        )
        page.put((top + 1, table[one.key].left), Formula(error), template.amount, "muted")
