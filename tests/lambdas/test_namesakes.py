"""Each LAMBDA gives what the add-in's function gives, or an error."""

import functools
import random
from collections import defaultdict

import pytest
from pytest import approx

from premium_addin.functions import BS_CREDIBILITY
from premium_addin.lambdas import library
from premium_core import InputError
from tests.hosts.lambda_engines import ERROR, in_formulon, in_ironcalc
from tests.lambdas.calls import Draws, with_flaw

CALLS = 100

pytestmark = pytest.mark.xdist_group("lambdas")

each_function = pytest.mark.parametrize("function", library.functions(), ids=lambda f: f.name)
each_engine = pytest.mark.parametrize("engine", [in_ironcalc, in_formulon])


def by_addin(function, arguments):
    """The result as rows, or None for a refusal."""
    try:
        result = function.evaluate(tuple(arguments))
    except InputError:
        return None
    return result if isinstance(result, list) else [[result]]


def is_refusal(rows):
    """One error, perhaps with its reason beside it."""
    return len(rows) == 1 and rows[0][0] == ERROR and all(isinstance(cell, str) for cell in rows[0])


def assert_equal(found, expected, call):
    close = [
        [c if isinstance(c, str) else approx(c, rel=1e-9, abs=1e-300) for c in row]
        for row in expected
    ]
    assert found == close, call


def outcomes(engine, calls):
    """For each function: its arguments, the LAMBDA's result and the add-in's, call by call."""
    results = engine([(function.name, arguments) for function, arguments in calls])
    found = defaultdict(list)
    for (function, arguments), result in zip(calls, results, strict=True):
        found[function].append((arguments, result, by_addin(function, arguments)))
    return found


@functools.cache
def random_outcomes(engine, is_flawed):
    """All in one workbook, since Formulon takes seconds to load one."""
    seeded, calls = random.Random(int(is_flawed)), []
    for function in library.functions() * CALLS:
        arguments = Draws(seeded).call(function)
        calls.append((function, with_flaw(arguments, seeded) if is_flawed else arguments))
    return outcomes(engine, calls)


@each_engine
@each_function
def test_sound_input_gives_the_same_result_or_the_same_refusal(engine, function):
    compared = random_outcomes(engine, False)[function]
    for call, found, expected in compared:
        if expected is None:
            assert is_refusal(found), call
        else:
            assert_equal(found, expected, call)
    assert sum(expected is not None for _, _, expected in compared) > CALLS / 3


@each_engine
@each_function
def test_flawed_input_never_gives_another_number(engine, function):
    answered = [one for one in random_outcomes(engine, True)[function] if not is_refusal(one[1])]
    for call, found, expected in answered:
        assert expected is not None, call
        assert_equal(found, expected, call)
    assert 0 < len(answered) < CALLS * 0.75


@each_engine
def test_what_only_the_addin_can_read_is_an_error(engine):
    values, weights = [[10, 12, 9], [20, 24, 19]], [[5, 6, 7], [2, 3, 2]]
    calls = {
        "must have one shape, no heading, text": [[[10, "12", 9], [20, 24, 19]]],
        "no heading": [[["a", "b", "c"], *values]],
        "looks like years": [[[2021, 2022, 2023], *values], [[2021, 2022, 2023], *weights]],
        "in common letters": [
            values,
            weights,
            [["Straße"], ["strasse "]],
            None,
            None,
            None,
            None,
            1,
        ],
    }
    found = outcomes(engine, [(BS_CREDIBILITY, call) for call in calls.values()])
    for reason, (_, result, expected) in zip(calls, found[BS_CREDIBILITY], strict=True):
        assert expected is not None
        assert is_refusal(result)
        assert reason in result[0][1]


@each_engine
def test_every_list_gives_the_reason_for_its_refusal(engine):
    block, counts = [[4, 9, 5], [40, 52, 44]], [[0, 1, 2]]
    calls = {
        "alpha and beta: must be above 0": ("BAYES_PREMIUM", [block, 3, 0, 1]),
        "method: must be prgm, cgm or ls": ("ROBUST_PREMIUM", [block, 3, 1, 2, 1, 2, "ms"]),
        "shape: must be above 2": ("ROBUST_PREDICT", [block, 2, 1, 2, 1, 2]),
        "claims: must be numbers": ("EBAYES_PREMIUM", [[[4, "9", 5], block[1]], 1]),
        "claims: each risk needs 3": ("EBAYES_EMSE", [[row[:2] for row in block], 1]),
        "counts: must be whole numbers from 0, each": ("RELATIVE_PREMIUM", [[[0, 1.5]], 1, 2, 9]),
        "linex: must be above": ("INFLATED_CREDIBILITY", [counts, 2, 9, 0.1, 0, -9]),
        "the model: needs a shape": ("INFLATED_PMF", [counts, 0, 9]),
        "standard: must be above 0": ("PARTIAL_CREDIBILITY", [counts, 0]),
        "term: must be above 0": ("ON_LEVEL", [[[2010, 2011]], 40360, 0.05, 0]),
    }
    for reason, result in zip(calls, engine(list(calls.values())), strict=True):
        assert is_refusal(result), reason
        assert result[0][1].startswith(reason)


@each_engine
def test_the_note_warns_as_the_addins_does(engine):
    weights = [[40, 50, 45, 42], [9, 8, 7, 9], [20, 22, 25, 21], [3, 2, 4, 3]]
    spread = [[10, 11, 9, 10], [20, 21, 19, 22], [60, 140, 75, 125], [300, 90, 500, 150]]
    totals = [[w * (9 + k % 2) for k, w in enumerate(row)] for row in weights]
    calls = [(BS_CREDIBILITY, [values, weights, None, "Note"]) for values in (spread, totals)]
    notes = [
        (found[0][0], expected[0][0])
        for _, found, expected in outcomes(engine, calls)[BS_CREDIBILITY]
    ]
    assert [found for found, _ in notes] == [expected for _, expected in notes]
    assert ["SCALED" in notes[0][0], "totals" in notes[1][0]] == [True, True]
