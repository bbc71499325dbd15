"""What Excel is known to mind in a file. It cannot be run here, so the file's XML is read."""

import functools
import io
import re

import numpy as np
import openpyxl
import pytest

from premium_addin.office.archive import unpack
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets import credibility, robust, templates
from tests.sheets.reading import stored

MANY = DataTable(
    [f"G{k}" for k in range(250)],
    ["1", "2", "3"],
    np.random.default_rng(0).gamma(9, np.linspace(1, 3, 250)[:, None], (250, 3)),
    None,
)
LONG = {
    "250 groups": (credibility.build, credibility.CredibilitySettings()),
    "250 risks": (robust.build, robust.RobustSettings()),
}
NAMES = [*templates.WITH_FORMULAS, *LONG]


@functools.cache
def built(name):
    if name not in LONG:
        return templates.build(name)
    build, settings = LONG[name]
    return build(MANY, settings)


def sheets_xml(name):
    parts = unpack(built(name))
    return "".join(xml.decode() for part, xml in parts.items() if "worksheets/sheet" in part)


@pytest.mark.parametrize("name", [*LONG, "motor_tariff"])
def test_a_shared_formula_stays_on_its_sheet(name):
    shared = re.findall(r'<f t="shared"[^>/]*>([^<]+)</f>', sheets_xml(name))
    assert shared
    assert [formula for formula in shared if "!" in formula or "{" in formula] == []


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("self_test", "functions")])
def test_an_empty_result_is_marked_as_text(name):
    empty = re.findall(r"<c ([^>]*)><f[^>]*(?:/>|>[^<]*</f>)<v></v>", sheets_xml(name))
    assert {'t="str"' in attributes for attributes in empty} == {True}


@pytest.mark.parametrize("name", NAMES)
def test_no_formula_rests_on_a_name_of_one_letter(name):
    """Excel reserves its language's letters for row and column."""
    formulas = " ".join(re.findall(r"<f[^>/]*>([^<]+)<", sheets_xml(name)))
    outside_text = re.sub(r'"[^"]*"', "", formulas)
    assert re.findall(r"(?<![\w$.])[A-Za-z](?![\w$(])", outside_text) == []


@pytest.mark.parametrize("name", NAMES)
def test_no_defined_name_is_one_letter(name):
    """German Excel reserves Z, and Dutch and Polish Excel reserve K."""
    names = openpyxl.load_workbook(io.BytesIO(built(name))).defined_names
    assert min(map(len, names)) > 1


@pytest.mark.parametrize("name", NAMES)
def test_a_viewer_that_does_not_calculate_sees_no_verdict(name):
    cells = [str(cell) for cell in stored(built(name)).values()]
    assert [cell for cell in cells if cell == "PASS" or cell.startswith("Agrees")] == []
    assert any(cell.startswith(("Not recalculated", "NOT RUN")) for cell in cells)


@pytest.mark.parametrize(("name", "said"), [("car_groups", "Agrees"), ("self_test", "Checked")])
def test_a_saved_verdict_has_its_time_and_rests_on_a_call_that_is_made_again(
    with_addin, tmp_path, name, said
):
    with_addin.load(built(name)).save(tmp_path / "saved.xlsx")
    cells = stored((tmp_path / "saved.xlsx").read_bytes()).values()
    (verdict,) = (cell for cell in cells if str(cell).startswith(said))
    assert re.search(r"Checked \d{4}-\d\d-\d\d \d\d:\d\d\.$", verdict)

    # As Excel would leave it without the add-in: the old results, but for the volatile call.
    sheet, cell = ("Self-test", "F3") if name == "self_test" else ("Add-in", "C3")
    assert "TODAY()" in openpyxl.load_workbook(io.BytesIO(built(name)))[sheet][cell].value.text
    with_addin.clear(f"{sheet}!{cell}")
    with_addin.enter(f"{sheet}!{cell}", "=NA()", False)
    now = with_addin.text("verdict" if name == "self_test" else "addin_check")
    assert now.startswith(("FAIL", "The add-in is not loaded"))
