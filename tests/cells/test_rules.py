"""The rules that every function follows."""

from decimal import Decimal

import pytest
from pytest import approx

from premium_addin import functions as f
from premium_addin.cells.limits import SHEET_ROWS
from premium_addin.functions.host_calls import REFUSED, call
from premium_core import InputError, datasets

VALUES = [[54.0, 67.0, 60.0], [120.0, 127.0, 99.0], [290.0, 295.0, 250.0]]
WEIGHTS = [[380.0, 18.0, 5.0], [61.0, 330.0, 7.0], [379.0, 103.0, 9.0]]
LABELS = [["a"], ["b"], ["c"]]
CLEAN = f.BS_CREDIBILITY(VALUES, WEIGHTS, LABELS)
BLANK = [None, "", None]


def beside(left, right):
    return [a + b for a, b in zip(left, right, strict=True)]


@pytest.mark.parametrize(
    ("values", "weights", "groups"),
    [
        ([["Y1", "Y2", "Y3"], *VALUES], [["a", "b", "c"], *WEIGHTS], [["Group"], *LABELS]),
        ([["Title", None, None], BLANK, ["Y1", "Y2", "Y3"], *VALUES], WEIGHTS, LABELS),
        ([["Y1", "Y2", "Y3"], *VALUES], [BLANK, *WEIGHTS], [[None], *LABELS]),
        ([[2019, 2020, 2021], *VALUES], [[2019, 2020, 2021], *WEIGHTS], [["Group"], *LABELS]),
        ([[1, 2, 3], *VALUES], [[1, 2, 3], *WEIGHTS], [["Class"], *LABELS]),
        (beside(LABELS, VALUES), beside(LABELS, WEIGHTS), LABELS),
        (
            beside(VALUES, [["#DIV/0!"], ["n/a"], [float("nan")]]),
            beside(WEIGHTS, [[0]] * 3),
            LABELS,
        ),
        (
            [[f"${x:,.2f}" for x in row] for row in VALUES],
            [list(map(Decimal, r)) for r in WEIGHTS],
            LABELS,
        ),
        (tuple(map(tuple, VALUES)), WEIGHTS, [["a", "b", "c"]]),
    ],
)
def test_a_messy_range_gives_the_clean_premiums(values, weights, groups):
    assert f.BS_CREDIBILITY(values, weights, groups) == CLEAN


def test_a_heading_of_years_gives_a_regression_its_times():
    years = [2022, 2021, 2019]
    headed = f.REGRESSION_CREDIBILITY([years, *VALUES], [years, *WEIGHTS], predict_at=2025)
    assert headed == f.REGRESSION_CREDIBILITY(VALUES, WEIGHTS, times=[years], predict_at=2025)


def test_whole_columns_end_together_at_their_last_row():
    def whole(rows):
        return rows + [[""] * len(rows[0])] * (SHEET_ROWS - len(rows))

    table = f.BS_CREDIBILITY(whole(VALUES), whole(WEIGHTS), whole([*LABELS, ["new"]]))
    assert table[:4] == CLEAN
    assert [row[:4] for row in table[4:]] == [["new", 0, "", 0]]


def test_results_line_up_with_the_input_unless_labels_repeat():
    values, weights = [VALUES[0], BLANK, *VALUES[1:]], [WEIGHTS[0], BLANK, *WEIGHTS[1:]]
    assert f.BS_CREDIBILITY(values, weights, None, "group") == [[1], [""], [3], [4]]
    assert f.BS_CREDIBILITY(values, weights, [["x"], [""], ["y"], [" X"]], "Group") == [
        ["x"],
        ["y"],
    ]
    nested = [["p", 1], ["", ""], ["p", 2], ["q", 1]]
    assert f.HIERARCHICAL_CREDIBILITY(values, weights, nested, "level_2") == [[1], [""], [2], [1]]
    assert f.REGRESSION_CREDIBILITY(values, weights, times=[[1, 2, 3]])[2] == [""] * 5


def test_a_block_of_risks_gives_a_column_and_a_line_gives_a_number():
    alone = f.EBAYES_PREMIUM([["Claims"], [52.0], [None], [0]], 1)
    assert alone == f.EBAYES_PREMIUM([["Claims", 52, 0]], 1)
    block = [["A", None, None], ["B", 52, 0], ["C", 1, 2]]
    assert f.EBAYES_PREMIUM(block, 1)[:2] == [[""], [alone]]
    assert f.TREND_CLAIMS([[100], [None], [100]], "10%") == [[approx(133.1)], [""], [approx(110)]]


def test_blank_options_take_their_defaults_and_words_are_forgiving():
    claims = [[1.0, 2.0]]
    default = f.ROBUST_PREMIUM(claims, 3, 2, 5, 1, 1)
    assert f.ROBUST_PREMIUM(claims, "3", [[2]], 5, 1, 1, "", [[None]]) == default
    assert (
        f.ROBUST_PREMIUM(claims, 3, 2, 5, 1, 1, principle=" NET", method="Posterior_Regret")
        == default
    )
    assert f.EBAYES_PREMIUM(claims, 1, 2.0) == f.EBAYES_PREMIUM(claims, 1, "Uniform")
    assert f.BAYES_CREDIBILITY(None, "poisson", 3, 2) == [
        ["Collective", 1.5],
        ["Mean", ""],
        ["Z", 0],
        ["Premium", 1.5],
    ]


def test_counts_and_years_broadcast_and_year_zero_has_no_claims():
    assert f.RELATIVE_PREMIUM([[0, 1, None]], [[0], [1]], 2, 9) == [
        [1, "", ""],
        [approx(0.9), approx(1.35), ""],
    ]
    assert f.RELATIVE_PREMIUM([["Claims"], [1], [None]], [["Years"], [1], [None]], 2, 9) == [
        [approx(1.35)],
        [""],
    ]
    assert f.FREQ_SEV_PREMIUM([[2], [""]], 900, 3, 1.5, 12, 3, 700) == [[approx(280 / 3)], [""]]
    assert sum(f.INFLATED_PMF([[0, 1, "2+"]], 2, 9, 0.1, 0.05, 3)[0]) == approx(1)


def test_fits_feed_the_premiums():
    fit = dict(f.INFLATED_FIT([[0], [1], [2]], [[500], [400], [50]], None, "fit", ""))
    flat = f.RELATIVE_PREMIUM(
        [[0, 3]], 5, fit["Shape"], fit["Rate"], fit["Omega i"], fit["Omega j"]
    )
    assert flat == [approx([1, 1], abs=1e-6)]
    prior = dict(f.PRIOR_FIT(VALUES))
    bounds = prior["Alpha"], prior["Alpha"], prior["Beta low"], prior["Beta high"]
    assert f.ROBUST_PREMIUM(VALUES, prior["Shape"], *bounds)[1] == [approx(115, rel=0.05)]
    assert (
        len(f.BMS_SCALE([["0 claims", "1+ claims"], *f.BMS_RULES(4, 1, "top"), ["", ""]], 1, 8))
        == 5
    )


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("BS_CREDIBILITY", (VALUES, [WEIGHTS[0], [1, 2, -4], WEIGHTS[2]]), "weights, row 2 column 3: must not be negative, found -4"),
        ("BS_CREDIBILITY", ([["a", "b"], [None, None], [1, 2], [3, None]], [["a", "b"], [None, None], [1, 1], [1, 1]]), "values, row 4 column 2: is blank"),
        ("BS_CREDIBILITY", ([[1, "#N/A"], [3, 4]], [[1, 1], [1, 1]]), "values, row 1 column 2: must be a number, found #N/A"),
        ("BS_CREDIBILITY", ([["lost"], [1], [2], [3]], [[1], [1], [1], [1]], [["a"], ["a"], ["b"], ["b"]]), 'values, row 1: must be a number, found "lost"'),
        ("BS_CREDIBILITY", (VALUES, [BLANK] * 3), "weights, row 1 column 1: is blank"),
        ("BS_CREDIBILITY", (VALUES, WEIGHTS[:2]), "weights: must have the shape of values, 3 by 3, found 2 by 3"),
        ("BS_CREDIBILITY", (VALUES, WEIGHTS, [["a"], [" "], ["c"]]), "groups, row 2: is blank"),
        ("BS_CREDIBILITY", (VALUES, WEIGHTS, [["a"], ["#REF!"], ["c"]]), "groups, row 2: must be a label"),
        ("BS_CREDIBILITY", (VALUES, WEIGHTS, [["Group"], *LABELS]), "groups: needs a label for each of the 3 rows"),
        ("BS_CREDIBILITY", ([[2019, 2020, 2021], *VALUES],), "values: its first row is a run of years"),
        ("BS_CREDIBILITY", (VALUES, None, None, "cost"), "item: must be one of Group, Weight, Mean, Z, Premium, RMSE"),
        ("EBAYES_PREMIUM", ([[1398, 5], [1399, 6], [1400, 7]], 1), "claims: its first column is a run of years"),
        ("EBAYES_PREMIUM", ([["Claims", 1, -4]], 1), "claims, row 1 column 3: must not be negative"),
        ("EBAYES_PREMIUM", ([[1, 2], [None, None], [3, None]], 1), "claims, row 3: needs at least 2 claims, found 1"),
        ("EBAYES_PREMIUM", ([["Year", "Claim"], [2019, 5], [2021, 6], [2024, 7]], 1), "run of years"),
        ("EBAYES_PREMIUM", ([["ca. 100"], [1], [2]], 1), "claims, row 1: must be a number"),
        ("EBAYES_PREMIUM", ([["TEUR 100"], [1], [2]], 1), "claims, row 1: must be a number"),
        ("EBAYES_PREMIUM", ([["۵ ریال"], ["۶ تومان"]], 1), "same currency"),
        ("BS_CREDIBILITY", (VALUES, WEIGHTS, [["a"], ["b"], ["Total"]]), 'groups, row 3: "Total" is a total'),
        ("REGRESSION_CREDIBILITY", (VALUES, WEIGHTS, None, None, None, 2025), "give their years as times"),
        ("FULL_CREDIBILITY", (0.9, 5), "tolerance: must be below 1"),
        ("EBAYES_PREMIUM", ([["n/a"], [1], [2]], 1), "claims, row 1: must be a number"),
        ("EBAYES_PREMIUM", ([[1], [True], [2]], 1), "claims, row 2: must be a number, found TRUE"),
        ("EBAYES_PREMIUM", ([[None], [None]], 1), "claims: has no claims"),
        ("EBAYES_PREMIUM", ([[1, 2]], None), "c: is required"),
        ("EBAYES_PREMIUM", ([[1, 2]], [[1, 2]]), "c: must be one cell"),
        ("EBAYES_TABLE", ([[1, 2]], [[1], [None], [0]]), "c, row 3: must be above 0"),
        ("CLAIMS_DIAGNOSTICS", (VALUES,), "claims: must be one row or one column"),
        ("RELATIVE_PREMIUM", ([[1], [2]], [[1], [None]], 2, 9), "years, row 2: is blank, but counts is not"),
        ("RELATIVE_PREMIUM", ([["n"], [1], [1.5]], 1, 2, 9), "counts, row 3: must be a whole number"),
        ("RELATIVE_PREMIUM", ([[0] * 6000], [[1]] * 6000, 2, 9), "36,000,000 results; the limit is 20,000,000"),
        ("BS_CREDIBILITY", ([[1.0] * 5000] * 5000,), "values: has 25,000,000 cells; the limit is 20,000,000"),
        ("INFLATED_FIT", ([[0], ["1+"], [2]], [[9], [3], [1]]), "counts, row 3: overlaps the open class"),
        ("INFLATED_FIT", ([[0], [1], [2]], [[9], [None], [1]]), "policies, row 2: is blank"),
    ],
)  # fmt: skip
def test_refusals_name_the_argument_the_position_and_the_rule(name, cells, reason):
    with pytest.raises(InputError) as refusal:
        getattr(f, name)(*cells)
    assert reason in str(refusal.value)
    assert f.PREMIUM_ERRORS()[1] == [name, str(refusal.value)]


def test_a_host_gets_the_reason_beside_the_error_only_where_there_is_room():
    assert call("BS_ANOVA", ([[1, 2]],)) == [[REFUSED, "values: needs two groups with experience"]]
    assert call("BS_ANOVA", ([[1, 2]], None, None, "F")) == [[REFUSED]]
    assert call("RISK_PREMIUM", (3, -1)) == [[REFUSED]]


def test_a_persian_open_class_may_say_and_upwards():
    assert f.INFLATED_PMF("۴ به بالا", 2, 9) == f.INFLATED_PMF("4+", 2, 9)


def test_a_next_level_that_does_not_exist_is_named_by_its_cell():
    rules, second = [[0, 1], [0, 1]], [["No claim", "Claims"], [0, 1], [0, 2]]
    with pytest.raises(ValueError, match="second_rules, row 3 column 2: must be a level from 0"):
        f.BMS_SCALE(rules, 2, 9, None, second, 0.1)


@pytest.mark.parametrize(
    "name",
    ["BS_CREDIBILITY", "BS_PARAMETERS", "BS_INTERVAL", "SCALED_CREDIBILITY", "DRIFT_CREDIBILITY"],
)
def test_totals_in_place_of_averages_get_a_warning(name):
    cars, function = datasets.load("car_groups"), getattr(f, name)
    assert "If they are totals" in function(cars.values * cars.weights, cars.weights, None, "Note")
    assert "totals" not in function(cars.values, cars.weights, None, "Note")
