"""Whether dear groups vary more than cheap ones, as they do when claims are skewed.

It is Goldfeld and Quandt's test, with the groups split at their median mean. Under the normal model
a group's mean says nothing about its variance, so the ratio of the halves' variances has the F law.
"""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from premium_core.checks import guarded
from premium_core.credibility.experience import Experience, GroupSums, read_experience, sum_groups

# A large portfolio makes any ratio significant. Below this one, the dearer half's standard
# deviation is within a tenth of the pooled one.
_MATERIAL_RATIO = 1.5
_SIGNIFICANCE = 0.01  # the most often that normal values with one variance draw the warning
# With this many degrees of freedom in each half a material ratio is significant, and a large
# portfolio need not wait for scipy's import.
_AMPLE_FREEDOM = 150

USE_SCALED = "SCALED_CREDIBILITY allows for that."


@guarded
def scaling_advice(
    values: ArrayLike, weights: ArrayLike | None, groups: Iterable[Hashable] | None
) -> str:
    """A note if one variance for all groups would undercharge the dear ones, or else "".

    Totals in place of averages would look like that too, so they get their own warning.
    """
    experience = read_experience(values, weights, groups)
    if totals := experience.caution_against_totals():
        return totals
    sums = sum_groups(experience)
    if (
        sums.groups < 3
        or not dear_groups_vary_more(experience, sums)
        or experience.observed()[0].min() < 0
    ):
        return ""
    return f"Dear groups vary more than cheap ones, so their premiums may be too low. {USE_SCALED}"


def dear_groups_vary_more(experience: Experience, sums: GroupSums) -> bool:
    """Is the within variance of the dearer half both materially and significantly the larger?"""
    if sums.within_squares == 0:
        return False
    squares, freedom = experience.squares_within(sums.mean)

    has_variance = freedom > 0
    is_dear = has_variance & (sums.mean > np.median(sums.mean[has_variance]))
    is_cheap = has_variance & ~is_dear
    if not is_dear.any():
        return False
    dear_freedom, cheap_freedom = freedom[is_dear].sum(), freedom[is_cheap].sum()
    dear_variance = squares[is_dear].sum() / dear_freedom
    cheap_variance = squares[is_cheap].sum() / cheap_freedom
    if dear_variance <= _MATERIAL_RATIO * cheap_variance:
        return False
    if cheap_variance == 0 or min(dear_freedom, cheap_freedom) >= _AMPLE_FREEDOM:
        return True

    from scipy.special import fdtrc

    return bool(fdtrc(dear_freedom, cheap_freedom, dear_variance / cheap_variance) < _SIGNIFICANCE)
