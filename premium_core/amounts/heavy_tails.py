"""Whether claims have a heavier tail than the gamma law.

Two sums measure how claims scatter about their risk's mean. The deviance, which fits the gamma
shape, grows only in proportion to a large claim; Pearson's sum grows with its square. For gamma
claims each is near its expected value, and under a heavier tail Pearson's runs ahead.
"""

import numpy as np

from premium_core.arrays import Floats, Integers

# A large portfolio makes any excess significant, so it must also be this large. Lognormal claims
# reach it at a coefficient of variation of about 0.4.
_MATERIAL_EXCESS = 0.1
_STANDARD_ERRORS = 2  # gamma claims then draw the warning in up to about 3% of portfolios
_ROUNDING = 1e-6  # claims this close to their risk's mean, relatively, have no scatter to judge

# With the other two cautions, this must fit in the 255 characters that a cell is given.
HEAVY_TAIL = (
    "The claims have a heavier tail than the gamma law, so a large claim can raise its risk's "
    "premium and range too far. Cap large claims, or use Bühlmann–Straub."
)


def has_heavy_tail(averages: Floats, sizes: Floats, risk: Integers, shape: float) -> bool:
    """Is Pearson's sum both materially and significantly ahead of the deviance?

    Each average is of `sizes` claims of one risk, and every risk from 0 on must have one.
    """
    from scipy.special import digamma

    count, freedom = np.bincount(risk, sizes), np.bincount(risk) - 1
    relative = averages / (np.bincount(risk, sizes * averages) / count)[risk]
    if np.abs(relative - 1).max() < _ROUNDING:
        return False
    pearson = sizes @ (relative - 1) ** 2
    deviance = sizes @ (relative - 1 - np.log(relative))

    # A risk's shares of its own total are Dirichlet whatever its mean, so these are exact.
    shapes, total_shapes = shape * sizes, shape * count
    expected_pearson = freedom @ (count / (total_shapes + 1))
    expected_deviance = sizes @ (np.log(shapes) - digamma(shapes))
    expected_deviance -= count @ (np.log(total_shapes) - digamma(total_shapes))
    excess = (pearson / expected_pearson) / (deviance / expected_deviance) - 1

    standard_error = _standard_error(shapes, risk)
    return bool(excess > max(_MATERIAL_EXCESS, _STANDARD_ERRORS * standard_error))


def _standard_error(shapes: Floats, risk: Integers) -> float:
    """The standard error of the excess, for gamma values of these shapes.

    To first order the excess is 2/3 of the ratio of the cubed to the squared relative deviations.
    For n values of one shape k its variance is then 8 / (3 k n), which errs high for a small k.
    """
    total_shapes, freedom = np.bincount(risk, shapes), np.bincount(risk) - 1
    others_share = 1 - shapes / total_shapes[risk]
    even = np.sum(others_share / shapes)
    # An average of few claims hardly moves its risk's mean, so it can stray further from it. This
    # term is 0 if each risk's averages are of equal size.
    uneven = np.sum(others_share**2 / shapes) - np.sum(freedom**2 / total_shapes)
    return float(np.sqrt(8 / 3 * even + 4 * uneven) / freedom.sum())
