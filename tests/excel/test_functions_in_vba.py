import pytest
from pyopenvba.interpreter._values import VBAErrorValue as Error
from pytest import approx

from premium_addin import functions
from premium_addin.functions.declaration import DECLARED
from premium_addin.functions.samples import example_cells
from tests.hosts import tariff_case

VALUE_ERROR = Error(2015)
WITH_ARGUMENTS = [name for name, function in DECLARED.items() if function.arguments]


def as_vba_returns(result):
    """xlwings hands back one cell as a scalar, and one row as a flat array."""
    rows = result if isinstance(result, list) else [[result]]
    # Windows' own mathematics differs in the last digits.
    rows = [[approx(x, rel=1e-9) if isinstance(x, float) else x for x in row] for row in rows]
    if len(rows) > 1:
        return rows
    return rows[0] if len(rows[0]) > 1 else rows[0][0]


def on_sheet(excel, cells):
    """Each argument in columns of its own, from row 1. None stays omitted."""
    return [
        "" if c is None else excel.put(c if isinstance(c, list) else [[c]], 1, 1 + 20 * k)
        for k, c in enumerate(cells)
    ]


def evaluate(excel, name, arguments):
    return excel.app.evaluate(f"{name}({', '.join(arguments)})")


def test_the_version(excel):
    assert excel.app.evaluate("PREMIUM_VERSION()") == functions.PREMIUM_VERSION()


@pytest.mark.parametrize("name", WITH_ARGUMENTS)
def test_omitted_arguments_blanks_and_whole_columns(excel, name):
    function = DECLARED[name]
    cells = example_cells(function.example)
    expected, arguments = as_vba_returns(function(*cells)), on_sheet(excel, cells)
    assert evaluate(excel, name, arguments) == expected
    blanks = [
        a or 'Range("ZZ9")' for a in arguments + [""] * (len(function.arguments) - len(arguments))
    ]
    assert evaluate(excel, name, blanks) == expected
    excel.put([["a note far below"]], 500, 300)
    # Beside other whole columns, a single figure's column would be as long as they are.
    is_alone = not any(isinstance(given, list) for given in cells[1:]) or isinstance(cells[0], list)
    whole = [
        f"{a}.EntireColumn" if a and (isinstance(cells[k], list) or (k == 0 and is_alone)) else a
        for k, a in enumerate(arguments)
    ]
    assert evaluate(excel, name, whole) == expected


@pytest.mark.parametrize("code", [2042, 2045])
@pytest.mark.parametrize("name", WITH_ARGUMENTS)
def test_an_error_cell_is_refused_with_a_real_error(excel, name, code):
    arguments = on_sheet(excel, example_cells(DECLARED[name].example))
    if code == 2045:  # #SPILL!, which xlwings does not know
        arguments[0] = "CVErr(2045)"
    else:
        excel.do(f'Range("A1").Value2 = CVErr({code})')
    result = evaluate(excel, name, arguments)
    assert (result[0] if isinstance(result, list) else result) == VALUE_ERROR
    assert name == excel.app.evaluate("PREMIUM_ERRORS()")[1][0]


def test_a_table_shows_its_reason_and_no_label_passes_for_an_error(excel):
    assert excel.app.evaluate("BS_ANOVA(Array(1#, 2#))") == [
        VALUE_ERROR,
        "values: needs two groups with experience",
    ]
    values, labels = (
        excel.put([[1, 2], [5, 7]]),
        excel.put([["False"], ["#!2015 " + "x" * 300]], 1, 4),
    )
    assert excel.app.evaluate(f'BS_CREDIBILITY({values}, , {labels}, "Group")') == [
        ["False"],
        [("#!2015 " + "x" * 300)[:255]],
    ]


def test_only_a_range_of_nothing_but_numbers_crosses_as_doubles(excel):
    values, weights = [[1.5, 2, 4], [4, 6, 9]], [[5, "1", 2], [2, 2, 3]]
    ranges = excel.put(values), excel.put([[5, "۱", 2], weights[1]], 1, 5)
    assert evaluate(excel, "BS_CREDIBILITY", ranges) == as_vba_returns(
        functions.BS_CREDIBILITY(values, weights)
    )
    assert [cells["of"] for cells in excel.windows.calls[-1][2]["items"][:2]] == [
        "Double",
        "Variant",
    ]


def test_a_heading_currency_and_a_ratio_without_exposure(excel):
    excel.put([["Y1", "Y2", "Y3", "W1", "W2", "W3"], [1.5, 2, None, 5, 1, 0], [4, 6, 9, 2, 2, 2]])
    excel.do(
        'Range("C2").Formula = "=1/0"\nRange("A2:B3").NumberFormat = "$#,##0.00"\nRange("C3").NumberFormat = "0%"'
    )
    expected = functions.BS_CREDIBILITY([[1.5, 2, 0], [4, 6, 9]], [[5, 1, 0], [2, 2, 2]])
    assert excel.app.evaluate('BS_CREDIBILITY(Range("A:C"), Range("D:F"))') == as_vba_returns(
        expected
    )
    assert excel.windows.calls[-1][2]["items"][0]["bounds"] == [(1, 3), (1, 3)]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [('Range("A1:A2,C1:C2")', "one block"), ('Range("A1:ZZ100000")', "at most 20000000")],
)
def test_ranges_that_are_refused_before_they_are_read(excel, cells, reason):
    assert excel.app.evaluate(f"EBAYES_PREMIUM({cells}, 1)") == VALUE_ERROR
    assert reason in excel.app.evaluate("LastFailure")
    assert excel.windows.calls == []


@pytest.mark.parametrize("name", WITH_ARGUMENTS)
def test_a_skipped_argument_is_refused_by_its_name(excel, name):
    function = DECLARED[name]
    arguments = on_sheet(excel, example_cells(function.example))
    for place, argument in enumerate(function.arguments):
        if not argument.optional:
            result = evaluate(excel, name, [*arguments[:place], "", *arguments[place + 1 :]])
            assert (result[0] if isinstance(result, list) else result) == VALUE_ERROR
            latest = excel.app.evaluate("PREMIUM_ERRORS()")[1]
            assert latest == [name, f"{argument.name}: is required"]


def test_a_tariff_with_credibility_and_an_interaction(excel):
    excel.put(tariff_case.ROWS)
    fit = 'TARIFF_FIT(Range("A1:A121"), Range("B1:B121"), Range("C1:E121"), fit:="credibility")'
    premiums = excel.app.evaluate(f'TARIFF_PREMIUM({fit}, Range("C1:D121"))')
    assert [premium for (premium,) in premiums] == approx(tariff_case.PREMIUMS)
