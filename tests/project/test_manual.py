"""The manual's examples are run, and its links followed."""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from docs.write_reference import options_reference, reference
from premium_addin.functions.declaration import DECLARED

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
}


def pages_with(text):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if text in PAGES[p]], ids=lambda p: p.name
    )


def test_the_reference_is_current_and_whole():
    remedy = "run: python docs/write_reference.py"
    assert PAGES[ROOT / "docs/functions.md"] == reference(), remedy
    assert PAGES[ROOT / "docs/options.md"] == options_reference(), remedy
    assert sorted(re.findall(r"### (\w+)", reference())) == sorted(DECLARED)


@pages_with(">>>")
def test_python_examples(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pages_with("```console")
def test_command_examples(page, premium, tmp_path):
    for name, table in re.findall(r"`(\w+\.csv)`[^`]*```csv\n(.*?)```", PAGES[page], re.DOTALL):
        (tmp_path / name).write_text(table)
    for command, printed in re.findall(
        r"```console\n\$ premium (.*?)\n(.*?)```", PAGES[page], re.DOTALL
    ):
        assert premium(*shlex.split(command), stderr=subprocess.STDOUT).stdout == printed


@pages_with("| Formula | Gives |")
def test_worked_examples_in_calc(page, calc, tmp_path):
    calc.open(
        shutil.copy(ROOT / "workbooks/self_test.xlsx", tmp_path)
    )  # Calc locks a file that it opens
    examples = re.findall(r"\| `(=.*)` \| ([\d.]+) \|", PAGES[page])
    assert examples
    for formula, printed in examples:
        calc.enter("J1", formula, False)
        assert calc.get("J1") == [
            [approx(float(printed), abs=0.5 * 10 ** -len(printed.partition(".")[2]))]
        ], formula


@pages_with("](")
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", PAGES[path])
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_formula_that_opens_the_readme_in_calc(calc):
    formula, table = re.search(r"    (=BS_.*)\n\n((?:\|.*\n)+)", PAGES[ROOT / "README.md"]).groups()
    heading, _, *rows = [line[2:-2].split(" | ") for line in table.splitlines()]
    calc.open()
    calc.enter("A1:F4", formula.replace(";", "|").replace(",", ";"))  # as the API spells it
    shown = [[name, *(approx(float(x), abs=0.005) for x in figures)] for name, *figures in rows]
    assert calc.get("A1:F4") == [heading, *shown]
