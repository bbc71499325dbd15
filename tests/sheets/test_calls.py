"""Array formulas keep their ranges when Calc saves them, and no call is too long for Excel."""

import io
import re

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils import range_boundaries

from premium_addin.cells import limits
from premium_addin.functions.declaration import DECLARED
from premium_addin.sheets import credibility, templates
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.formulas import Call, Ref
from premium_addin.sheets.xlsx.page import Page
from premium_core import InputError
from tests.sheets.reading import differences, recalculation_changes, shown, stored


def array_ranges(content):
    return {
        (sheet.title, range_boundaries(cells))
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
        for cells in sheet.array_formulae.values()
    }


def save_and_reopen(book, path):
    book.save(path)
    book.close_all()
    book.open(path)
    book.recalculate()
    return path.read_bytes()


@pytest.mark.parametrize("name", [name for name in templates.WITH_FORMULAS if name != "functions"])
def test_a_template_saved_by_calc_reopens_with_the_same_cells(with_addin, tmp_path, name):
    before = shown(with_addin.load(content := templates.build(name)))
    saved = save_and_reopen(with_addin, tmp_path / "saved.xlsx")
    assert differences(before, shown(with_addin)) == {}
    assert array_ranges(saved) == array_ranges(content)


def test_calls_that_were_refused_when_calc_saved_them_work_again(with_addin, tmp_path):
    book = with_addin.load(templates.build("car_groups"))
    before, weight = shown(book), book.get("exposure")[0][0]
    book.set(exposure=-1)
    save_and_reopen(book, tmp_path / "saved.xlsx")
    book.set(exposure=weight)
    assert differences(before, shown(book)) == {}


def called(content):
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Add-in"]
    formulas = " ".join(sheet[cell].value.text for cell in sheet.array_formulae)
    return {name for name in DECLARED if re.search(rf"\b{name}\(", formulas)}


def with_limit(monkeypatch, rows, name):
    monkeypatch.setattr(limits, "MAX_CALL_ROWS", rows)
    return templates.build(name)


@pytest.mark.parametrize(
    ("name", "rows", "left", "is_checked"),
    [
        ("car_groups", 30, {"BS_CREDIBILITY", "BS_PARAMETERS", "BS_ANOVA"}, False),  # Published's
        ("robust_pricing", 14, {"ROBUST_PREMIUM", "ROBUST_SUMMARY", "PREMIUM_SENSITIVITY"}, False),
        ("accident_claims", 39, {"EBAYES_PREMIUM", "EBAYES_TABLE", "CLAIMS_DIAGNOSTICS"}, True),
        ("third_party", 12, {"RELATIVE_PREMIUM", "INFLATED_FIT", "FREQ_SEV_PREMIUM"}, True),
    ],
)
def test_a_call_past_the_limit_is_left_out_and_no_figure_changes(
    monkeypatch, with_addin, name, rows, left, is_checked
):
    whole, content = templates.build(name), with_limit(monkeypatch, rows, name)
    assert called(content) == {*left, "PREMIUM_VERSION"}
    cells = shown(with_addin.load(content))
    assert recalculation_changes(content, with_addin, tolerance=1e-7) == {}
    assert any(key[0] == "Add-in" and "too large" in str(cell) for key, cell in cells.items())
    verdict = with_addin.text("addin_check")
    assert verdict.startswith("Agrees" if is_checked else "The data are too large for the add-in")
    changes = differences(stored(whole), cells, tolerance=1e-7)
    said = {now for (sheet, *_), (_, now) in changes.items() if sheet not in ("Add-in", "Stored")}
    assert said <= {"stored", verdict}


def test_a_call_at_the_limit_is_kept(monkeypatch):
    whole = templates.build("car_groups")
    assert called(with_limit(monkeypatch, 31, "car_groups")) == called(whole)


def test_a_stale_fit_past_the_limit_does_not_ask_for_the_addin(monkeypatch, with_addin):
    book = with_addin.load(with_limit(monkeypatch, 30, "car_groups"))
    book.set(estimator="iterative")
    assert len(book.filled("premiums")) == 9
    book.set(claims=1)
    assert book.filled("premiums") == []
    assert "price them again to refit it, or type the between variance" in book.text("status")


def test_formulas_past_the_limit_are_still_checked_before_they_are_written(monkeypatch):
    monkeypatch.setattr(credibility.calculation, "ROW", "(1+INDEX({},@no,0))")
    with pytest.raises(InputError, match="Differs from BS_CREDIBILITY by up to"):
        with_limit(monkeypatch, 30, "car_groups")


def test_no_sheet_can_be_given_a_call_past_the_limit():
    page = Page(Book("Long"), "Long", "", "", [9])
    with pytest.raises(ValueError, match="too many rows"):
        page.put("B4", Call("EBAYES_PREMIUM", Ref("Long", 4, 1, 65_536), 1))


def test_the_users_own_array_formulas_keep_their_ranges_through_a_save(with_addin, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("E1", [1, 2])
        sheet.write_row("E2", [5, 7])
        sheet.write_array_formula("A3:B4", "{=BS_CREDIBILITY(E1:F2)}")
        sheet.write_array_formula("A5:A6", "{=BS_ANOVA(E1:F2)}")
        sheet.write_array_formula("A8", "{=SUM(E1:E2*F1:F2)}")
    with_addin.load(content := (tmp_path / "own.xlsx").read_bytes())
    assert array_ranges(save_and_reopen(with_addin, tmp_path / "saved.xlsx")) == array_ranges(
        content
    )
    assert with_addin.get("A8") == [[37]]
