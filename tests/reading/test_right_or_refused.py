"""Whichever questions a user answers, and whatever we suggest, a premium is right or there is none."""

import itertools
import os

import pytest
from pytest import approx

from premium_addin.portfolio.resolving import Unanswered
from premium_core import InputError
from tests.reading.portfolios import FAMILIES, Tailor

pytestmark = pytest.mark.slow

SEEDS = range(int(os.environ.get("PREMIUM_SEEDS", 8)))


@pytest.mark.parametrize("family", FAMILIES)
def test_any_subset_of_the_answers(price, family):
    priced = tried = 0
    for seed in SEEDS:
        portfolio = family(Tailor(seed))
        assert_right(
            price(portfolio.content, portfolio.model, **answered(portfolio, portfolio.answers)),
            portfolio,
            seed,
        )
        for size in range(len(portfolio.answers)):
            for some in itertools.combinations(portfolio.answers, size):
                tried += 1
                if found := priced_or_refused(price, portfolio, answered(portfolio, some)):
                    assert_right(found, portfolio, (seed, some))
                    priced += 1
    assert priced > tried / 10, "refusing nearly everything is no way to be right"


def answered(portfolio, answers):
    return portfolio.fixed | {
        option: value for answer in answers for option, value in answer.items()
    }


def priced_or_refused(price, portfolio, given):
    """A suggestion that is complete is followed, and must then need nothing more."""
    try:
        return price(portfolio.content, portfolio.model, **given)
    except Unanswered as refusal:
        asked = refusal
    except InputError:
        return None
    assert not {question.option for question in asked.questions} & given.keys()
    if not all(question.likely for question in asked.questions):
        return None
    return price(portfolio.content, **asked.suggested.given() | portfolio.fixed)


def assert_right(found, portfolio, case):
    rows = list(zip(found.get("Group") or found["Level"], found[portfolio.column], strict=True))
    first = dict(rows[1:2] if portfolio.model == "bonus-malus" else rows)
    assert first == approx(portfolio.expected, rel=1e-6), (case, found["notes"])
