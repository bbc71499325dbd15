"""What holds for every workbook that Premium writes."""

import csv
import functools
import hashlib
import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openxml_audit import FileFormat, OpenXmlValidator
from pytest import approx

import premium_core as core
from premium_addin import pricing
from premium_addin.commands import selection
from premium_addin.commands.open_sheets import Cells, OpenSheets
from premium_addin.functions.declaration import DECLARED
from premium_addin.office.archive import unpack
from premium_addin.office.formulas import without_formulas
from premium_addin.options import Options
from premium_addin.pricing_data.data_table import DataTable, Pooled
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.sheets import bonus_malus, credibility, ebayes, robust, study_report, templates
from premium_addin.sheets.form import Place
from premium_addin.sheets.study_settings import KINDS
from premium_addin.sheets.xlsx import styles
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.page import Page
from tests.reading.samples import HEADINGS, ROWS, long
from tests.sheets.reading import (
    differences,
    errors,
    named,
    poisoned,
    recalculation_changes,
    shown,
    stored,
)

NAMES = [name for name in templates.WITH_FORMULAS if name != "functions"]  # Calc has no LAMBDA
PRICING = [name for name in NAMES if name != "self_test"]
ROOT = Path(__file__).parents[2]
RANDOM = np.random.default_rng(0)
LABELS = ["=1+1", "@x", "<r>&</r>", "007", "http://a.example", "{=2}", "کرمان"]


def own(values, weights=None, columns=None, **more):
    columns = columns or [f"+{k}" for k in range(values.shape[1])]
    provenance = Provenance([("File", "=a.csv")], notes=["=Data from a file"])
    return replace(DataTable(LABELS[: len(values)], columns, values, weights, provenance), **more)


SUMS = Pooled(np.array([40.0, 9, 70]), np.array([900.0, 150, 2000]))
FILLED = {
    "rials": (credibility, own(RANDOM.gamma(2, 1e11, (7, 2)) * np.arange(1, 8)[:, None] ** 2), {"collective": 1e12}),
    "gaps": (credibility, own(np.array([[1, 9, np.nan], [9, 2, 4.0]]), np.array([[1, 1, 0], [1, 2, 1.0]])), {}),
    "tiny rates": (credibility, own(RANDOM.gamma(9, 1e-11, (4, 5)) * np.arange(1, 5)[:, None]), {"method": "iterative"}),
    "pooled policies": (credibility, own(np.array([[5.0], [9], [2]]), np.array([[30.0], [7], [66]]), pooled=SUMS), {"method": "iterative"}),
    "a fitted prior": (robust, own(RANDOM.gamma(2, 1e-5, (7, 4))), {}),
    "a zero claim": (robust, own(np.array([[0, 3.0]])), {"shape": 2, "priors": core.PriorClass(1, 2, 1, 2)}),
    "pooled claims": (robust, own(RANDOM.gamma(2, 5, (3, 150)) * np.arange(1, 4)[:, None]), {"principle": "log"}),
    "no trend": (ebayes, own(np.array([[0, 3.0], [1, 2]])), {}),
    "averages": (ebayes, own(np.array([[4, 3.0, 9], [1, 2, np.nan]]), np.array([[2, 1, 5], [7, 3, np.nan]]), times=np.array([1.0, 1, 3])), {}),
    "no periods": (ebayes, own(RANDOM.exponential(9, (2, 6)), times=np.full(6, np.nan)), {}),
    "squared loss": (robust, own(RANDOM.gamma(9, 5, (7, 3)) * np.arange(3, 10)[:, None], np.full((7, 3), 4.0)), {"loss": "squared"}),
    "a flat tariff": (bonus_malus, own(np.array([[90, 10, 0.0]] * 2), columns=["0", "1", "5"]), {"omega_i": "fit"}),
    "part years": (
        bonus_malus,
        own(np.array([[90, 200, 9, 40, 0, 14.0]]), columns=["0", "0", "1", "1", "2+", "2+"], years=np.array([0.5, 1] * 3)),
        {"basis": "frequency"},
    ),
}  # fmt: skip
SETTINGS = {
    bonus_malus: bonus_malus.BonusMalusSettings,
    credibility: credibility.CredibilitySettings,
    ebayes: ebayes.EBayesSettings,
    robust: robust.RobustSettings,
}


@functools.cache
def built(name, values_only=False):
    if name in FILLED:
        template, data, options = FILLED[name]
        return template.build(data, SETTINGS[template](**options), values_only=values_only)
    if name in KINDS:
        study = replace(KINDS[name].defaults, replications=3)
        return study_report.build(name, study, study.run())
    return templates.build(name)


def outside(cells, *sheets):
    return {key: cell for key, cell in cells.items() if key[0] not in sheets}


@pytest.mark.parametrize("name", [*NAMES, *FILLED])
def test_with_the_addin_a_workbook_recalculates_to_its_stored_values(with_addin, name):
    content = built(name)
    assert differences(stored(content), stored(poisoned(content)))
    with_addin.load(content)
    found = recalculation_changes(content, with_addin, tolerance=1e-7)
    assert outside(found, *["Add-in", "Stored"] * (name in FILLED)) == {}
    assert with_addin.errors() == {}
    assert name in FILLED or errors(shown(with_addin)) == {}


@pytest.mark.parametrize("name", [*PRICING, *FILLED])
def test_without_it_only_the_sources_of_figures_differ(without_addin, name):
    without_addin.load(content := built(name))
    found = outside(recalculation_changes(content, without_addin), "Add-in", "Stored")
    assert {now for _, now in found.values()} <= {"stored"}
    assert without_addin.text("addin_check").startswith("The add-in is not loaded")
    assert without_addin.errors() == {}


@pytest.mark.parametrize("name", FILLED)
def test_labels_stay_text_and_a_values_only_copy_has_the_same_figures(name):
    content, plain = built(name), built(name, values_only=True)
    assert set(FILLED[name][1].rows) <= set(stored(content).values())
    sheets = (xml for part, xml in unpack(plain).items() if "worksheets/sheet" in part)
    assert not any(b"<f" in xml.replace(b"<formula", b"") for xml in sheets)
    assert differences(stored(content), stored(plain)) == {}


OTHERS = {
    "role sheet": lambda: selection.Pricing("credibility", OpenSheets(["[a]b"], {}, Path)).run(
        Cells([HEADINGS, *ROWS], Place("[a]b"), 1), asks_anyway=True
    ),
    "values only": lambda: pricing.run(None, Options("robust")).workbook(values_only=True),
    "values-only copy": lambda: without_formulas(built("car_groups")),
}


@pytest.mark.parametrize("name", [*NAMES, *FILLED, *KINDS, *OTHERS])
def test_a_workbook_is_valid_against_the_open_xml_schemas(name, tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(OTHERS[name]() if name in OTHERS else built(name))
    assert [str(e) for e in OpenXmlValidator(FileFormat.OFFICE_2016).validate(path).errors] == []


@pytest.mark.parametrize("name", NAMES)
def test_the_shipped_workbook_is_not_stale(name):
    """To mend: premium template NAME -o workbooks/NAME.xlsx --force"""
    shipped = (ROOT / f"workbooks/{name}.xlsx").read_bytes()
    # Where the data hardly determine a fit, its last digits depend on the processor.
    assert differences(stored(shipped), stored(built(name)), tolerance=1e-4) == {}

    def structure(content):
        parts = unpack(content)
        return {
            n: re.sub(rb"<(c:)?v>[^<]*", b"", parts[n]) for n in parts if n != "docProps/core.xml"
        }

    assert structure(shipped) == structure(built(name))


@pytest.mark.parametrize("name", [*NAMES, *KINDS, "pooled policies", "pooled claims", "part years"])
def test_a_workbook_is_fit_for_excel_2016_and_for_print(name):
    calls = re.compile(rf"\b({'|'.join(DECLARED)})\(")
    for sheet in openpyxl.load_workbook(io.BytesIO(built(name))):
        assert (
            1
            <= sheet.sheet_view.pane.ySplit
            <= (4 if sheet is sheet.parent.active and name in PRICING else 8)
        )
        assert sheet.page_setup.paperSize
        assert (sheet.sheet_state == "hidden") == (sheet.title == "Chart data")
        may_call = sheet.title in ("Add-in", "Self-test")
        assert may_call or not [cells for cells in sheet.array_formulae.values() if ":" in cells]
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            formula = getattr(cell.value, "text", cell.value)
            # A longer array formula could not be entered again by the add-in.
            assert not calls.search(formula) or (may_call and len(formula) <= 255), cell
            assert all(len(text) <= 257 for text in re.findall(r'"(?:[^"]|"")*"', formula)), cell
            assert "_xlfn" not in formula.replace("_xlfn.IFNA", "")
            assert cell.number_format != "@"
    for part, xml in unpack(built(name)).items():
        if part.startswith("xl/charts/chart"):
            assert xml.count(b"<c:title>") >= 3  # the chart and its axes
            # For a viewer that does not calculate.
            assert re.search(rb"<c:(val|yVal)>((?!</c:numCache>).)*<c:pt ", xml)


def test_self_test_calls_every_function_and_passes(with_addin):
    with_addin.load(built("self_test"))
    assert with_addin.text("verdict") == "PASS"
    assert with_addin.filled(f"B6:B{5 + len(DECLARED)}") == sorted(DECLARED)
    with_addin.set(car_claims=1)
    assert with_addin.text("verdict") == "FAIL"


def test_the_about_sheet_records_the_pricing(premium, tmp_path):
    (tmp_path / "a.csv").write_text(content := long() + "North,2022,10,-2\n")
    premium("price", "a.csv", "--skip-bad-rows", "--between", "5000", "-o", "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["About"]
    rows = {row[1]: row[2:5] for row in sheet.iter_rows(values_only=True) if row[1]}
    assert rows["Its SHA-256"][0] == hashlib.sha256(content.encode()).hexdigest()
    assert [rows[key][0] for key in ("Written by", "File", "Weight", "Between")] == [
        f"Premium {core.__version__}", "a.csv", '"Exposure"', 5000,
    ]  # fmt: skip
    assert rows["Left out: bad rows"] == (1, -2, -20)
    assert any(note.startswith("Collective premium") for note in rows)
    assert not any(re.search("--[a-z]", note) for note in rows)


def test_policy_rows_are_pooled_to_their_sums(premium, tmp_path, in_bare_calc):
    zone, years = RANDOM.integers(0, 4, 900), RANDOM.uniform(0.1, 1, 900).round(3)
    paid = (RANDOM.poisson(years * (1 + zone)) * 70.0).round(2)
    rows = "".join(f"Z{z},{t},{x}\n" for z, t, x in zip(zone, years, paid, strict=True))
    (tmp_path / "a.csv").write_text(f"Zone,Exposure,Paid\n{rows}")
    premium("price", "a.csv", "-o", "out.xlsx")
    book = in_bare_calc.load((tmp_path / "out.xlsx").read_bytes())
    book.set(collective="exposure")
    expected = core.buhlmann_straub(paid / years, years, zone, collective="exposure").premium
    assert (len(book.get("claims")[0]), book.filled("premiums")) == (1, approx(expected, rel=1e-9))


def test_pooled_rows_keep_each_groups_limits(premium, tmp_path):
    random, zones = np.random.default_rng(0), np.tile([2, 0, 3, 1], 50)
    years = random.uniform(0.1, 1, 200).round(3)
    paid = random.poisson(years * (1 + zones)) * 70.0
    rows = "".join(f"Z{z},{t},{x}\n" for z, t, x in zip(zones, years, paid, strict=True))
    (tmp_path / "a.csv").write_text(f"Zone,Exposure,Paid\n{rows}")
    premium("price", "a.csv", "-o", "out.xlsx")
    content = (tmp_path / "out.xlsx").read_bytes()
    expected = core.credibility_interval(paid / years, years, zones)
    assert named(content, "groups") == [f"Z{zone}" for zone in expected.group]
    assert len(named(content, "claims")) == 4
    assert named(content, "lower_limits") == approx(expected.lower)
    assert named(content, "upper_limits") == approx(expected.upper)


def test_a_result_too_large_for_a_sheet_is_refused():
    data = DataTable(["a", "b"], [""] * 20_000, np.ones((2, 20_000)), None)
    with pytest.raises(core.InputError, match="too much for a workbook"):
        credibility.build(data, credibility.CredibilitySettings())


def test_a_workbook_whose_formulas_disagree_with_the_core_is_not_written(monkeypatch):
    monkeypatch.setattr(credibility.calculation, "ROW", "(1+INDEX({},@no,0))")
    with pytest.raises(core.InputError, match="Differs from BS_CREDIBILITY by up to"):
        templates.build("car_groups")


def test_no_number_format_hides_a_minus_sign(bare_calc, tmp_path):
    numbers = [
        v for k, v in vars(styles).items() if k.isupper() and "0" in str(v) and ";" in str(v)
    ]
    numbers = [n for n in numbers if isinstance(n, str)] + [styles.amount_format(5)]
    page = Page(book := Book("Signs"), "Signs", "", "", [30] * len(numbers))
    page.put("B4", [[x] * len(numbers) for x in (-0.25, -5e4, -7e9)], numbers)
    (tmp_path / "a.xlsx").write_bytes(book.finish())
    bare_calc.open(tmp_path / "a.xlsx")
    bare_calc.save(tmp_path / "a.csv", "Text - txt - csv (StarCalc)")
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[3:]
    assert [cell[0] for row in rows for cell in row[1:]] == ["-"] * 3 * len(numbers)


@pytest.mark.parametrize("sheet", ["Add-in", "Stored"])
@pytest.mark.parametrize("name", ["accident_claims", "robust_pricing", "third_party"])
def test_a_note_among_figures_has_room_to_be_read(name, sheet):
    page = openpyxl.load_workbook(io.BytesIO(built(name)), data_only=True)[sheet]
    cells = [cell for row in page.iter_rows() for cell in row if cell.data_type == "s"]
    notes = [c for c in cells if c.alignment.horizontal == "right" and len(c.value or "") > 25]
    assert notes
    for note in notes:
        assert note.alignment.wrap_text
        assert page.row_dimensions[note.row].height >= 15 * len(note.value) / 17


@pytest.mark.parametrize("name", PRICING)
def test_a_whole_workbook_prints_as_a_short_report(bare_calc, tmp_path, name):
    (tmp_path / "a.xlsx").write_bytes(built(name))
    bare_calc.open(tmp_path / "a.xlsx")
    bare_calc.save(tmp_path / "a.pdf")
    pages = re.findall(rb"/Type\s*/Page\b", (tmp_path / "a.pdf").read_bytes())
    assert 4 <= len(pages) <= (16 if name == "third_party" else 11)
