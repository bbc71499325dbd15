import os
import signal
import subprocess
import sys

import pytest
import xlsxwriter
from pytest import approx

from premium_addin import functions
from premium_addin.calc.extension.client import Worker, WorkerError
from premium_addin.functions.declaration import DECLARED
from premium_addin.office import formulas
from premium_addin.office.archive import pack, unpack
from premium_addin.options import Options
from premium_addin.portfolio.resolving import Resolver
from premium_addin.reading import inputs
from premium_addin.sheets import templates
from tests.hosts import tariff_case
from tests.hosts.calc import Calc, eventually

VALUES, WEIGHTS = [[1, 2, 3], [4, 6, 9], [1, 1, 2]], [[5, 1, 0], [2, 2, 2], [1, 7, 1]]
PREMIUMS = [approx(row) for row in functions.BS_CREDIBILITY(VALUES, WEIGHTS, None, "Premium")]


def test_typed_formulas_with_headings_text_errors_and_whole_columns(calc):
    calc.open()
    calc.put(
        "A1",
        [
            ["Y1", "Y2", "Y3", "W1", "W2", "W3"],
            *(v + w for v, w in zip(VALUES, WEIGHTS, strict=True)),
        ],
    )
    calc.put("A3", [["۴"]])
    calc.put("B3", [["$6.00"]])
    calc.enter("H1:H3", '=BS_CREDIBILITY(A1:C4;D1:F4;;"premium";;Z1)')
    assert calc.get("H1:H3") == PREMIUMS
    calc.enter("I1", "=ebayes_premium(A:A,2)", False)
    assert calc.get("I1") == [[approx(functions.EBAYES_PREMIUM([[1, 4, 1]], 2))]]
    calc.clear("I1")
    calc.enter("C2", "=1/0", False)
    assert calc.get("H1") == [["Err:504"]]
    calc.enter("J1:J3", '=BS_CREDIBILITY(IFERROR(A1:C4;"");D1:F4;;"Premium")')
    assert calc.get("J1:J3") == PREMIUMS


def test_currency_and_percent_formats_are_plain_numbers(calc):
    calc.open()
    calc.enter("A1", "$100.00", False)
    calc.enter("A2", "5%", False)
    calc.enter("A3", "=TREND_CLAIMS(A1,A2)", False)
    assert calc.get("A3") == [[approx(105)]]


def test_a_refusal_is_a_real_error_with_its_reason(calc):
    calc.open()
    calc.enter("A1:B1", "=BS_ANOVA({1;2})")
    calc.enter("A2", "=SUM(1,RISK_PREMIUM(3,-1))", False)
    calc.enter("A3", '=IFERROR(RISK_PREMIUM(3,-1),"caught")', False)
    calc.enter("A4:B5", "=PREMIUM_ERRORS()")
    assert calc.get("A1:B5") == [
        ["#VALUE!", "values: needs two groups with experience"],
        ["#VALUE!", ""],
        ["caught", ""],
        ["Function", "Reason"],
        ["RISK_PREMIUM", "theta: must be above 0, found -1"],
    ]


def test_the_function_wizard_has_every_arguments_help(calc):
    for name, function in DECLARED.items():
        assert calc.help(name) == [
            function.description,
            [[a.name, a.help] for a in function.arguments],
        ]


def sheet_xml(path):
    return b"".join(xml for name, xml in unpack(path.read_bytes()).items() if "worksheets/" in name)


def test_a_saved_workbook_keeps_the_plain_names(calc, tmp_path):
    (source := tmp_path / "a.xlsx").write_bytes(templates.build("self_test"))
    calc.open(source)
    assert not calc.state()["modified"]
    for path, save in (
        (source, calc.save),
        (tmp_path / "b.xlsx", lambda: calc.save(tmp_path / "b.xlsx")),
    ):
        calc.put("H1", [["edited"]])
        save()
        assert eventually(lambda path=path: b"ORG.PREMIUM" not in sheet_xml(path).upper())
        assert b"(BS_CREDIBILITY(" in sheet_xml(path)
    calc.close_all()
    calc.open(tmp_path / "b.xlsx")
    calc.recalculate()
    assert calc.get("verdict") == [["PASS"]]


def test_plain_names_work_in_defined_names(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.define_name("price", "=RISK_PREMIUM(3,4)")
        book.add_worksheet().write_formula("A1", "=price+1")
    calc.open(tmp_path / "a.xlsx")
    calc.recalculate()
    assert calc.get("A1") == [[13]]


def linked_by_excel(path):
    """A workbook as Excel saves one that calls the add-in on another computer."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", '=[1]!RISK_PREMIUM(3,4)&"[1]!RISK_PREMIUM("')
        sheet.write_array_formula("B1:C1", "{=[1]!PARTIAL_CREDIBILITY({1,4},16)}")
    parts, office = (
        unpack(path.read_bytes()),
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    )
    for name, old, new in (
        ("xl/workbook.xml", "</sheets>", '</sheets><externalReferences><externalReference r:id="rId9"/></externalReferences>'),
        ("xl/_rels/workbook.xml.rels", "</R", f'<Relationship Id="rId9" Type="{office}/externalLink" Target="externalLinks/externalLink1.xml"/></R'),
    ):  # fmt: skip
        parts[name] = parts[name].replace(old.encode(), new.encode())
    parts["xl/externalLinks/externalLink1.xml"] = (
        '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<externalBook xmlns:r="{office}" r:id="rId1"/></externalLink>'
    ).encode()
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        rf'<Relationship Id="rId1" Type="{office}/externalLinkPath" Target="file:///C:\x\premium.xlam" '
        'TargetMode="External"/></Relationships>'
    ).encode()
    path.write_bytes(pack(parts))
    return path


def test_a_workbook_saved_by_excel_works_as_it_is_and_after_relink(calc, tmp_path, premium):
    def recalculated():
        calc.open(path)
        calc.recalculate()
        try:
            return calc.get("A1:C1")
        finally:
            calc.close_all()

    path, expected = linked_by_excel(tmp_path / "a.xlsx"), [["12[1]!RISK_PREMIUM(", 0.25, 0.5]]
    assert recalculated() == expected
    assert "Relinked 2 call" in premium("relink", path).stderr
    assert not any(
        b"externalLink" in xml or "externalLink" in name
        for name, xml in unpack(path.read_bytes()).items()
    )
    assert formulas.relink(path) == 0
    assert recalculated() == expected


@pytest.mark.parametrize(("suffix", "kind"), [("ods", "calc8"), ("xls", "MS Excel 97")])
def test_claims_saved_in_other_formats_can_be_read(calc, tmp_path, suffix, kind):
    calc.open()
    calc.put("C3", [["Class", "Year", "Losses"], ["007", 2020, 5], ["007", 2021, 7.5]])
    calc.save(path := tmp_path / f"a.{suffix}", kind)
    records = Resolver(inputs.from_files(path, Options()), Options()).resolve().figures
    assert (records.groups, records.columns, records.value.tolist()) == (
        ["007"],
        ["2020", "2021"],
        [5, 7.5],
    )


def test_the_worker_starts_late_restarts_times_out_and_ends_with_calc(tmp_path):
    with Calc(tmp_path, environment={"PREMIUM_TIMEOUT": "6", "PYTHONPATH": str(tmp_path)}) as calc:
        (tmp_path / "numpy.py").write_text("raise SystemExit")
        calc.open()
        calc.enter("A1", "=1+1", False)
        calc.save(tmp_path / "other.xlsx")
        calc.close_all()
        calc.open(tmp_path / "other.xlsx")
        assert calc.workers() == []  # a workbook that does not use us starts nothing

        def price(theta):
            calc.enter("A1", f"=RISK_PREMIUM(3,{theta})", False)
            return calc.get("A1")[0][0]

        assert price(1) == 3
        os.kill(*calc.workers(), signal.SIGKILL)
        assert eventually(lambda: not calc.workers())
        assert price(2) == 6
        os.kill(*calc.workers(), signal.SIGSTOP)
        assert price(3) == "#VALUE!"
        assert price(4) == 12
        assert len(calc.workers()) == 1
    assert eventually(lambda: not calc.workers())


def test_a_worker_that_cannot_start_is_not_tried_for_every_cell(monkeypatch):
    starts, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: starts.append(1) or start(*a, **k))
    worker = Worker([sys.executable, "-c", "raise SystemExit"])
    for _ in range(3):
        with pytest.raises(WorkerError, match="premium doctor"):
            worker.ask(("function", "PREMIUM_VERSION", ()), 60)
    assert len(starts) == 1


def test_a_stored_pass_does_not_survive_a_missing_extension(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(templates.build("self_test"))
    with Calc(tmp_path, extension=False) as calc:
        calc.open(tmp_path / "a.xlsx")
        assert calc.get("verdict") != [["PASS"]]


def test_a_tariff_with_credibility_and_an_interaction(calc):
    calc.open()
    calc.put("A1", tariff_case.ROWS)
    table = f"H1:O{len(tariff_case.FIT.level) + 1}"
    calc.enter(table, f"={tariff_case.FORMULA}".replace(",", ";"))
    calc.enter("Q1:Q120", f"=TARIFF_PREMIUM({table};C1:D121)")
    assert [premium for (premium,) in calc.get("Q1:Q120")] == approx(tariff_case.PREMIUMS)
