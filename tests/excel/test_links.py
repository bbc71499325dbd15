"""The repair of links and calls. In the interpreter's sheets our formulas show #NAME?."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pyopenvba.apps.excel import _model
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import error

from premium_addin.sheets import templates
from tests.hosts.excel import Counted

ESC_PRESSED = 18


@pytest.fixture
def entered(monkeypatch):
    """The formulas that the VBA enters, by the property that it uses."""
    log = []
    for name in ("Formula", "Formula2", "FormulaArray"):
        old = _model.Range._vba_members[name.lower()]

        def enter(cells, value, name=name, old=old):
            log.append((name, value))
            old.setter(cells, value)

        monkeypatch.setitem(
            _model.Range._vba_members, name.lower(), MemberSpec(name, "property", old.getter, enter)
        )
    return log


def test_opening_a_workbook_repairs_only_what_is_ours(excel, entered):
    book = excel.app.workbook
    excel.do(
        'Range("A1").Formula2 = "=RISK_PREMIUM(3,4)"\nRange("A2:B3").FormulaArray = "=BS_ANOVA(D1:E2)"\n'
        'Range("A5").Formula = "=MY_RISK_PREMIUM(1)"\nRange("A6").Formula = "=1+1"'
    )
    book.links = [r"C:\Users\other\XLSTART\Premium.xlam", r"C:\data\not_premium.xlam"]
    book.saved = True
    entered.clear()
    excel.raise_event("App_WorkbookOpen", book)
    assert book.links == [excel.app.evaluate("ThisWorkbook.FullName"), r"C:\data\not_premium.xlam"]
    assert entered == [("Formula2", "=RISK_PREMIUM(3,4)"), ("FormulaArray", "=BS_ANOVA(D1:E2)")]
    assert book.saved
    assert excel.app.evaluate("Application.Calculation = xlCalculationAutomatic")


def test_a_workbook_without_our_functions_is_untouched(excel, entered):
    excel.do('Range("A1").Formula = "=OTHER_FUNCTION(1)"')
    excel.do('Range("A2").Formula = "=PREM.RISK_PREMIUM(3,4)"')
    entered.clear()
    excel.raise_event("Workbook_Open")
    assert (entered, excel.windows.commands, excel.windows.messages) == ([], [], [])


def test_repair_links_in_excel_2016_and_on_a_protected_sheet(excel, entered, monkeypatch):
    excel.do('Range("A1").Formula = "=RISK_PREMIUM(3,4)"')
    monkeypatch.setitem(
        _model.Range._vba_members, "formula2", MemberSpec("Formula2", "property", _no_such_member)
    )
    entered.clear()
    excel.do("Worksheets.Add , ActiveSheet\nWorksheets(1).Activate")  # a last sheet with no formula
    assert "connected" in excel.press("RepairLinks")
    assert entered == [("Formula", "=RISK_PREMIUM(3,4)")]
    excel.do("ActiveSheet.Protect")
    assert "Unprotect" in excel.press("RepairLinks")


def _no_such_member(_):
    raise error(438)


def test_a_template_is_entered_again_with_its_own_formulas(excel, entered, tmp_path):
    excel.press("NewFromTemplate", "car_groups")
    Path(tmp_path / "a.xlsx").write_bytes(templates.build("car_groups"))
    written = openpyxl.load_workbook(tmp_path / "a.xlsx")["Add-in"]
    ours = [written[cell].value.text.replace("_xlfn.", "") for cell in written.array_formulae]
    assert sorted(entered) == [("FormulaArray", formula) for formula in sorted(ours)]


def test_manual_mode_is_kept_and_calculated_across_sheets(excel, entered, monkeypatch):
    def calculate(sheets):
        """As in Excel, these sheets only: the interpreter's own takes the whole workbook."""
        for sheet in sheets:
            for row, column in [at for at, cell in sheet.cells_.items() if cell.formula]:
                sheet.book.calculator.value_of(sheet.name, row, column, force=True)

    for owner, action in (
        (_model.Worksheet, lambda sheet: calculate([sheet])),
        (_model.Application, lambda app: calculate(reversed(app.active_book.sheets_))),  # by need
    ):
        monkeypatch.setitem(
            owner._vba_members, "calculate", MemberSpec("Calculate", "method", action)
        )
    excel.do(
        'Worksheets.Add(, ActiveSheet).Name = "Later"\nRange("A1").Formula = "=B1*2"\n'
        'Worksheets(1).Range("A1").Formula = "=Later!A1+1"\n'
        'Range("C1").Formula = "=RISK_PREMIUM(3,4)"\n'
        'Application.Calculation = xlCalculationManual\nRange("B1").Value2 = 5'
    )
    assert excel.app.evaluate('Worksheets(1).Range("A1").Value2') != 11
    assert "connected" in excel.press("RepairLinks")
    assert excel.app.evaluate('Worksheets(1).Range("A1").Value2') == 11
    assert excel.app.evaluate("Application.Calculation = xlCalculationManual")


@pytest.mark.parametrize("is_ours", [True, False])
def test_our_workbook_is_repaired_though_it_shows_no_error(excel, entered, tmp_path, is_ours):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.set_custom_property("Premium version" if is_ours else "Author's version", "1.0.0")
        book.add_worksheet().write_formula("A1", "=IFERROR(RISK_PREMIUM(3,4),0)", None, 12)
    excel.do(f'Workbooks.Open "{tmp_path / "a.xlsx"}"')
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert len(entered) == is_ours


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize("had_events", [True, False])
def test_events_are_off_during_a_repair_and_then_as_before(excel, monkeypatch, had_events, fails):
    excel.do(f'Range("A1").Formula = "=RISK_PREMIUM(3,4)"\nApplication.EnableEvents = {had_events}')
    events_were_on, members = [], _model.Range._vba_members

    def watched(action):
        def watch(*arguments, **named):
            events_were_on.append(excel.app.application.vba_get("EnableEvents"))
            return action(*arguments, **named)

        return watch

    search, formula = members["specialcells"], members["formula2"]
    monkeypatch.setitem(members, "specialcells", replace(search, getter=watched(search.getter)))
    monkeypatch.setitem(members, "formula2", replace(formula, setter=watched(formula.setter)))
    if fails:
        broken = MemberSpec("FormulaR1C1", "property", _no_such_member)
        monkeypatch.setitem(members, "formular1c1", broken)
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert ("could not be repaired" in excel.press("RepairLinks")) == fails
    assert set(events_were_on) == {False}
    assert excel.app.evaluate("Application.EnableEvents") == had_events


def replace_member(monkeypatch, owner, name, **parts):
    members = owner._vba_members
    monkeypatch.setitem(members, name.lower(), replace(members[name.lower()], **parts))


@pytest.mark.parametrize("can_ask", [True, False])
def test_a_workbook_leaving_protected_view_is_repaired_once_active(
    excel, entered, monkeypatch, can_ask
):
    excel.do('Range("A1").Formula = "=RISK_PREMIUM(3,4)"')
    excel.app.application.protected = Counted(1)
    if not can_ask:
        replace_member(
            monkeypatch, _model.Application, "ProtectedViewWindows", getter=_no_such_member
        )
    entered.clear()
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert entered == []
    for _ in range(2):
        excel.raise_event("App_WorkbookActivate", excel.app.workbook)
    assert len(entered) == 1


@pytest.mark.parametrize("setting", ["EnableEvents", "EnableCancelKey", "Calculation"])
def test_a_repair_ends_though_excel_refuses_a_setting(excel, monkeypatch, setting):
    excel.do('Range("A1").Formula = "=RISK_PREMIUM(3,4)"')
    tries = []

    def refuse(application, value):
        tries.append(value)
        if len(tries) > 10:
            pytest.fail("the repair goes round for ever")
        raise error(1004)

    replace_member(monkeypatch, _model.Application, setting, setter=refuse)
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert (len(tries), excel.windows.messages) == (2, [])
    assert excel.app.evaluate("Application.EnableEvents")


def test_esc_stops_a_repair_and_leaves_excel_as_it_was(excel, monkeypatch):
    excel.do('Range("A1:A5").Formula = "=RISK_PREMIUM(3,4)"')
    cancel_keys = []

    def press_esc(cells, formula):
        cancel_keys.append(excel.app.application.cancel_key)
        raise error(ESC_PRESSED)

    replace_member(monkeypatch, _model.Range, "Formula2", setter=press_esc)
    assert "could not be repaired" in excel.press("RepairLinks")
    assert cancel_keys == [excel.app.evaluate("xlErrorHandler")]
    assert excel.app.evaluate("Application.EnableCancelKey = xlInterrupt")
    assert excel.app.evaluate("Application.EnableEvents")
    assert excel.app.evaluate("Application.Calculation = xlCalculationAutomatic")


def test_only_the_calls_are_visited(excel, entered, monkeypatch):
    excel.do(
        'Range("A1:A300").Formula = "=1/0"\nRange("C1:D200").FormulaArray = "=BS_ANOVA(H1:I2)"\n'
        'Range("E7").Formula2 = "=RISK_PREMIUM(BAYES_PREMIUM(1,2,3,4),4)"\n'
        'Range("E8").Value2 = "RISK_PREMIUM("\nRange("E9").Formula = "=PREM.RISK_PREMIUM(3,4)"'
    )
    visited, has_array = [], _model.Range._vba_members["hasarray"].getter

    def visit(cell):
        visited.append(cell)
        return has_array(cell)

    replace_member(monkeypatch, _model.Range, "HasArray", getter=visit)
    entered.clear()
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert sorted(formula.partition("(")[0] for _, formula in entered) == [
        "=BS_ANOVA",
        "=RISK_PREMIUM",
    ]
    assert 0 < len(visited) < 20


def test_a_call_in_a_filtered_row_is_repaired(excel, entered):
    excel.put([["Zone"], ["north"], ["south"]])
    excel.do('Range("B3").Formula2 = "=RISK_PREMIUM(3,4)"\nRange("A1:B3").AutoFilter 1, "north"')
    entered.clear()
    assert "connected" in excel.press("RepairLinks")
    assert entered == [("Formula2", "=RISK_PREMIUM(3,4)")]


@pytest.fixture
def calls_of(monkeypatch):
    """Log the use of members of Excel's objects, by name."""

    def watch(owner, *names):
        log = []
        for name in names or list(owner._vba_members):
            if getter := owner._vba_members[name.lower()].getter:

                def logged(*arguments, name=name, getter=getter, **named):
                    log.append(name.lower())
                    return getter(*arguments, **named)

                replace_member(monkeypatch, owner, name, getter=logged)
        return log

    return watch


def test_anothers_errors_cost_a_few_calls_and_change_nothing(excel, entered, calls_of):
    excel.put([["Zone"], *[["north"], ["south"]] * 40])
    excel.do(
        'For r = 2 To 80 Step 2: Cells(r, 2).Formula = "=1/0": Cells(r, 4).Formula = "=NO_SUCH(1)": Next\n'
        'Range("A1:A81").AutoFilter 1, "north"'
    )
    excel.app.workbook.saved = True
    entered.clear()
    used = calls_of(_model.Range)
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert (entered, "find" in used, excel.app.workbook.saved) == ([], False, True)
    assert 0 < len(used) < 12


def test_opening_a_form_calculates_no_other_workbook(excel, calls_of):
    excel.put([["Class", "Year", "Q", "W"], ["a", 2020, 1, 2], ["b", 2020, 3, 4]])
    excel.do("Application.Calculation = xlCalculationManual")
    used = calls_of(_model.Application, "Calculate")
    assert (excel.press("Price"), used) == ("", [])


@pytest.mark.parametrize("resolves", [True, False])
def test_our_workbook_is_entered_again_only_if_one_call_fails(
    excel, entered, monkeypatch, tmp_path, resolves
):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.set_custom_property("Premium version", "1.3.0")
        sheet = book.add_worksheet()
        # The interpreter's sheets cannot call VBA, so here CHOOSE stands for a call that works.
        call = "=CHOOSE(1,12,RISK_PREMIUM(3,4))" if resolves else "=RISK_PREMIUM(3,4)"
        sheet.write_formula("A1", call, None, 12)
        sheet.write_formula("A2", "=IFERROR(RISK_PREMIUM(3,5),0)", None, 15)
    excel.do(f'Workbooks.Open "{tmp_path / "a.xlsx"}"')
    excel.raise_event("App_WorkbookOpen", excel.app.workbook)
    assert len(entered) == (0 if resolves else 2)
