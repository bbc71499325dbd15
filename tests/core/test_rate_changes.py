"""An overall rate change, and a limit on each policy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from premium_core import InputError
from premium_core.tariff.changes import Limits, scale_for


def charged(new, current, change, limit):
    limits = limit if isinstance(limit, Limits) else Limits(limit, limit)
    return limits.applied(scale_for(new, current, change, limits) * new, current)


def test_a_worked_case():
    """The first is held at +10% and the last at -10%. The middle one makes up the total of 306."""
    new, current = np.array([200.0, 100, 10]), np.full(3, 100.0)
    assert charged(new, current, 0.02, 0.1) == approx([110, 106, 90])
    assert charged(new, current, 0.55, None) == approx(1.5 * new)
    assert charged(new, current, None, None) == approx(new)


@given(st.integers(0, 1000), st.floats(-0.2, 0.2), st.floats(0.2, 1.5))
def test_the_total_and_the_limits_hold_and_the_rest_keep_their_proportions(seed, change, limit):
    new, current = np.random.default_rng(seed).lognormal(5, 1, (2, 30))
    premiums = charged(new, current, change, limit)
    moves = np.abs(premiums / current - 1)
    assert premiums.sum() == approx((1 + change) * current.sum(), rel=1e-12)
    assert moves.max() <= limit + 1e-12
    scales = (premiums / new)[moves < limit - 1e-9]
    assert np.allclose(scales, scales[:1], rtol=1e-9)


def test_a_new_policy_is_scaled_but_has_no_limit_and_no_part_in_the_total():
    premiums = charged(np.array([50.0, 500]), np.array([100, np.nan]), 0.05, 0.1)
    assert premiums == approx([105, 1050])


@pytest.mark.parametrize("change", [0.11, -0.11, None])
def test_a_total_that_the_limit_cannot_reach_is_refused(change):
    with pytest.raises(
        InputError, match=r"not possible: the limits on each policy make it at .* [+-]10"
    ):
        charged(np.array([150.0, 200]), np.full(2, 100.0), change, 0.1)


def test_a_rise_a_fall_and_a_minimum():
    """The minimum holds even above the largest rise. The third makes up the total of 357."""
    new, current = np.array([200.0, 10, 100, 10]), np.array([100.0, 100, 100, 40])
    assert charged(new, current, 0.05, Limits(0.1, 0.05, 50)) == approx([110, 95, 102, 50])


@pytest.mark.parametrize("limits", [Limits(rise=0.3), Limits(fall=0.1), Limits(minimum=120)])
def test_each_limit_may_stand_alone(limits):
    new, current = np.random.default_rng(1).lognormal(5, 0.5, (2, 30))
    premiums = charged(new, current, 0.1, limits)
    assert premiums.sum() == approx(1.1 * current.sum())
    assert limits.applied(premiums, current) == approx(premiums)
