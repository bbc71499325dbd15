"""The interpreter's sheets cannot call VBA functions, so in them our formulas show #NAME?."""

import io
from pathlib import PureWindowsPath
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from pyopenvba.apps.excel import _model
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import error
from pytest import approx

import premium_core as core
from premium_addin.office.archive import unpack
from premium_addin.office.formulas import without_formulas
from premium_addin.sheets import form
from tests.reading.samples import DATED_FROM_1904, HEADINGS, PREMIUMS, ROWS, THREE_YEARS
from tests.sheets.reading import named, stored

TABLES = {
    "bonus-malus": [["Claims", "Policies"], [0, 80], [1, 9], ["2+", 4]],
    "robust": [["Risk", 1, 2], ["a", 4, 5], ["b", 40, 52]],
    "ebayes": [["Claims"], [4], [9], [5]],
    "tariff": [["Fuel", "Exposure", "Number of claims"], ["gas", 90, 9], ["diesel", 50, 8]],
}
TITLES = {
    "car_groups": "Credibility premiums",
    "credibility": "Credibility premiums",
    "robust_pricing": "Robust Bayesian premiums",
    "robust": "Robust Bayesian premiums",
    "accident_claims": "E-Bayesian premiums",
    "third_party": "Bonus-malus relativities",
    "bonus-malus": "Bonus-malus relativities",
    "motor_tariff": "Rate table",
    "prequential": "Which predictor wins",
    "sensitivity": "Sensitivity sweep",
    "methods": "Methods compared",
}


def opened(excel):
    return openpyxl.load_workbook(io.BytesIO(excel.app.workbook.content), data_only=True)


def test_every_button_runs_its_macro(excel, addin, persian):
    ribbon = ElementTree.fromstring(unpack(addin.read_bytes())["customUI/customUI14.xml"])
    identifiers = [node.get("id") for node in ribbon.iter() if node.get("id")]
    assert len(identifiers) == len(set(identifiers))
    said = {}
    for button in ribbon.iterfind(".//{*}button"):
        action, tag = button.get("onAction").removeprefix("Ribbon.On"), button.get("tag", "")
        before = excel.app.add_workbook()
        excel.put(TABLES.get(tag, [HEADINGS, *ROWS]))
        if message := excel.press(action, tag):
            said[action] = message
            continue
        if action == "PriceSelection" and excel.app.evaluate("ActiveSheet.Name") == form.NAME:
            assert excel.press(action, tag) == ""  # which confirms its guesses
        assert excel.app.workbook is not before
        assert excel.app.workbook.path == ""
        if tag in TITLES and action != "ChooseRoles":
            assert opened(excel).active["B1"].value == TITLES[tag]
        assert excel.app.evaluate("Application.StatusBar") is False
        assert excel.app.application.security == 1
        assert not list(persian.linux(persian.profile / "Temp").glob("premium-*"))
    assert list(said) == ["Update", "ExplainError", "RepairLinks", "Refit"]


def test_price_selection_and_backtest(excel):
    excel.put([HEADINGS, *ROWS], 3, 2)
    data = excel.app.workbook
    excel.do('Range("B:E").Select')
    excel.press("PriceSelection", "credibility")
    assert named(excel.app.workbook.content, "premiums") == approx(PREMIUMS)
    excel.app.activate_workbook(data)
    excel.press("Backtest")
    assert opened(excel).active.title == "Backtest"


def test_the_role_sheet_is_asked_and_answered_through_the_vba(excel):
    excel.put([["Class", "Year", "Q", "W"], *ROWS])
    assert excel.press("PriceSelection", "credibility") == ""
    assert excel.app.evaluate("ActiveSheet.Name") == form.NAME
    excel.do('Range("roles").Cells(3, 1).Value2 = "Claims: average"')
    excel.do('Range("roles").Cells(4, 1).Value2 = "Claims: total"\nRange("H2").Select')
    assert "not both" in excel.press("PriceSelection", "credibility")
    excel.do('Range("roles").Cells(4, 1).Value2 = "Weight"')
    assert excel.press("PriceSelection", "credibility") == ""
    assert named(excel.app.workbook.content, "premiums") == approx(PREMIUMS)


def test_a_listing_is_fetched_from_another_workbook(excel):
    excel.put([["Class", "Year", "Amount"], *([g, y, v * w] for g, y, v, w in ROWS)], 4, 2)
    listing = excel.app.evaluate('"[" & ActiveWorkbook.Name & "]" & ActiveSheet.Name')
    excel.app.add_workbook()
    excel.put([["Class", "Year", "Exposure"], *([g, y, w] for g, y, _, w in ROWS)])
    assert excel.press("PriceSelection", "credibility") == ""
    excel.do('Range("listing_sheet").Value2 = "[closed]Sheet1"')
    assert "is not open" in excel.press("PriceSelection", "credibility")
    excel.do(f'Range("listing_sheet").Value2 = "{listing}"')
    assert excel.press("PriceSelection", "credibility") == ""
    assert named(excel.app.workbook.content, "premiums") == approx(PREMIUMS)


def test_one_cell_of_a_protected_sheet_cannot_stand_for_its_table(excel):
    table = excel.put([HEADINGS, *ROWS])
    excel.do("ActiveSheet.Protect")
    assert "select the whole table" in excel.press("PriceSelection", "credibility")
    excel.do(f"{table}.Select")
    assert excel.press("PriceSelection", "credibility") == ""


def test_refit_and_rate_policies(excel):
    excel.put([row[1:] for row in THREE_YEARS[:5]])
    excel.press("PriceSelection", "tariff")
    excel.press("PriceSelection", "tariff")
    first = excel.app.workbook
    excel.do('Range("overrides").Cells(3, 1).Value2 = 1.2')
    assert excel.press("Refit") == ""
    content = excel.app.workbook.content
    rates = dict(zip(["", *named(content, "levels")], named(content, "fitted"), strict=True))
    assert rates["young"] == approx(1.2)
    tariff = excel.app.evaluate("ActiveWorkbook.Name")
    assert excel.app.workbook is not first

    excel.app.add_workbook()
    excel.put([["Age", "Fuel", "Now"], ["young", "diesel", 100]])
    assert excel.press("RatePolicies") == ""
    excel.do(f'Range("tariff_sheet").Value2 = "[{tariff}]Tariff"')
    excel.do('Range("current_column").Value2 = "Now"')
    assert excel.press("RatePolicies") == ""
    expected = rates[""] * 1.2 * rates["diesel"]  # the final rates are rounded
    assert named(excel.app.workbook.content, "total_new") == approx([expected], rel=1e-3)


def test_a_study_runs_on_the_selection_and_again_with_edited_settings(excel):
    excel.do(excel.put([[4], [9], [5]]) + ".Select")
    excel.press("Simulate", "sensitivity")
    excel.do('Range("study_shape").Value2 = 4')
    excel.press("Simulate", "sensitivity")
    assert opened(excel).active["C5"].value == approx(
        core.bayes_premium([4, 9, 5], 4, 2, 1, "scale-invariant")
    )
    excel.do('Range("study_shape").Value2 = 0')
    assert excel.press("Simulate", "sensitivity") == "shape: must be above 0, found 0"


def test_values_only_copy_leaves_the_original(excel):
    excel.put([["=1+1", 2]])
    excel.do('Range("C1").Formula = "=B1*3"\nRange("D1").Formula = "=A1"')
    original = excel.app.workbook
    excel.press("ValuesOnlyCopy")
    assert list(stored(excel.app.workbook.content).values()) == ["=1+1", 2, 6, "=1+1"]
    assert excel.app.evaluate('Range("A1:D1").HasFormula') is False
    assert excel.app.sheet(1, workbook=original).formula("C1") == "=B1*3"


def test_explain_error_recalculates_the_selected_cell(excel, monkeypatch):
    def calculate(cell):
        excel.app.evaluate(cell.vba_get("Formula")[1:])

    monkeypatch.setitem(
        _model.Range._vba_members, "calculate", MemberSpec("Calculate", "method", calculate)
    )
    excel.do('Range("A1").Formula = "=RISK_PREMIUM(3,-1)"')
    excel.app.evaluate("RISK_PREMIUM(0, 1)")
    assert excel.press("ExplainError") == "RISK_PREMIUM: theta: must be above 0, found -1"
    excel.do('Range("B1").Select')
    assert excel.press("ExplainError") == "The selected cell shows no error."


def test_a_values_only_copy_has_no_macros(addin, tmp_path):
    (tmp_path / "vba.bin").write_bytes(unpack(addin.read_bytes())["xl/vbaProject.bin"])
    with xlsxwriter.Workbook(tmp_path / "a.xlsm") as book:
        book.add_worksheet().write_dynamic_array_formula("A1:A2", "=B1:B2", None, 5)
        book.add_vba_project(tmp_path / "vba.bin")
    copy = without_formulas((tmp_path / "a.xlsm").read_bytes())
    assert list(stored(copy).values()) == [5, 0]
    assert not [
        name
        for name, xml in unpack(copy).items()
        if "vba" in name or b"macroEnabled" in xml or b" cm=" in xml
    ]


@pytest.mark.parametrize(
    "action", ["PriceSelection", "Backtest", "ExplainError", "RepairLinks", "ValuesOnlyCopy"]
)
def test_with_no_workbook_open(excel, action):
    excel.app.application.active_book = None
    assert excel.press(action, "credibility").startswith("Open a workbook first")


def test_wrong_selections_get_a_plain_message(excel):
    excel.put([[1, 2, 3]] * 3)
    excel.do('Range("A1:A2,C1:C2").Select')
    assert excel.press("Backtest") == "Select one block of cells first."
    excel.do('Range("H8:H9").Select')
    assert excel.press("Backtest") == "The selection is empty."


def test_a_message_keeps_persian_letters(excel):
    excel.do('Range("A1").Formula = "=1/0"')
    excel.app.evaluate(f"RISK_PREMIUM({excel.put([['هیچ']], 2)}, 1)")
    assert 'found "هیچ"' in excel.press("ExplainError")


def test_a_workbook_is_written_in_the_users_own_temporary_folder(excel, persian):
    _, path = excel.app.evaluate('Server.RunCommand(Array("scratch"))')
    excel.app.evaluate('Server.RunCommand(Array("tidy"))')
    assert PureWindowsPath(path).parents[1] == persian.profile / "Temp"


@pytest.mark.parametrize("fails", [False, True])
def test_alerts_are_off_only_while_python_works(excel, monkeypatch, fails):
    """Or Excel would say that it is waiting for an OLE action."""
    alerts, app = [], excel.app.application
    call_procedure = excel.app.interpreter.call

    def watch(procedure, module, arguments, *rest, **named):
        if procedure.name == "RunCommand":
            alerts.append(app.vba_get("DisplayAlerts"))
            if fails:
                raise error(462)
        return call_procedure(procedure, module, arguments, *rest, **named)

    monkeypatch.setattr(excel.app.interpreter, "call", watch)
    assert ("premium doctor" in excel.press("SelfTest")) == fails
    assert (alerts[0], app.vba_get("DisplayAlerts")) == (False, True)


def test_price_and_update_close_their_forms(excel):
    def books():
        return excel.app.evaluate("Workbooks.Count")

    excel.put(
        [["Class", "Year", "Exposure", "Total paid"], *([g, y, w, v * w] for g, y, v, w in ROWS)]
    )
    data, before = excel.app.workbook, books()
    assert excel.press("Price") == ""
    assert excel.app.evaluate("ActiveSheet.Name") == form.NAME
    assert excel.press("Price") == ""
    assert (named(excel.app.workbook.content, "premiums"), books()) == (
        approx(PREMIUMS),
        before + 1,
    )
    first = excel.app.workbook
    excel.do('Range("commission").Value2 = 0.2\nRange("period_developed").Cells(3, 1).Value2 = 0.5')
    excel.app.activate_workbook(data)
    excel.do('Range("D2").Value2 = 99')
    excel.app.activate_workbook(first)
    assert excel.press("Update") == ""
    excel.do('Range("developed_shares").Cells(3, 1).Value2 = 0.8')
    assert excel.press("Update") == ""
    content = excel.app.workbook.content
    assert (named(content, "commission"), named(content, "period_developed")[2]) == ([0.2], 0.8)
    assert books() == before + 2


def price_the_form(excel):
    """A second press confirms what the first one guessed."""
    for _ in range(2):
        if opened(excel).active.title == form.NAME:
            assert excel.press("Price") == ""


def test_rows_that_a_filter_hides_are_asked_about(excel):
    table = excel.put(
        [[*HEADINGS, "Line"], ["Vans", *ROWS[0][1:], "van"], *([*row, "car"] for row in ROWS)]
    )
    excel.do(f'{table}.AutoFilter 5, "car"')
    assert excel.press("PriceSelection", "credibility") == ""
    assert any(
        "has 1 hidden row(s)" in str(cell) for cell in stored(excel.app.workbook.content).values()
    )
    excel.do('Cells.Find("Hidden rows", , xlValues, xlWhole).Offset(0, 1).Value2 = "visible"')
    price_the_form(excel)
    assert named(excel.app.workbook.content, "premiums") == approx(PREMIUMS)


def test_a_workbook_on_the_1904_date_system_is_read_in_its_own_years(excel):
    excel.put(DATED_FROM_1904)
    excel.put([[40360 - 1462, 0.05], [40544 - 1462, 0.1], [41000 - 1462, -0.01]], 1, 7)
    excel.do('ActiveWorkbook.Date1904 = True\nRange("B2:B5").NumberFormat = "yyyy-mm-dd"')
    assert excel.app.evaluate('ON_LEVEL(2011, Range("G1:G3"), Range("H1:H3"))') == approx(
        1.0431, abs=5e-5
    )
    sheet = excel.app.workbook.vba_get("ActiveSheet")
    excel.app.application.caller = sheet.vba_get("Cells", [9, 9])
    by_expression = excel.app.evaluate('ON_LEVEL(2011, Range("G1:G3").Value2, Range("H1:H3"))')
    assert by_expression == approx(1.0431, abs=5e-5)
    excel.press("ChooseRoles", "credibility")
    price_the_form(excel)
    assert named(excel.app.workbook.content, "periods")[0].startswith("2022")
