"""The portfolio pooled to each group's policies by number of claims and time on risk."""

from dataclasses import replace

import numpy as np

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.model import NO_EXPERIENCE, Exposures, Portfolio
from premium_addin.portfolio.views.observations import Observations
from premium_addin.portfolio.views.tariff import after_tariff
from premium_core import InputError, prior_fit
from premium_core.arrays import Floats, Integers, Mask, combined, sums


def counts(portfolio: Portfolio, options: Options) -> Observations:
    """Count each group's policies by class: a number of claims and a time on risk.

    Every group gets the same classes.
    """
    portfolio = _with_experience(portfolio)
    notes, after, rows = portfolio.notes, None, len(portfolio.exposures)
    if portfolio.exposures.factors and portfolio.claims.totals.any():
        relativities, after = after_tariff(portfolio, options)
        scaled = replace(portfolio.exposures, size=portfolio.exposures.size * relativities)
        portfolio = replace(portfolio, exposures=scaled)
    if (members := _policy_of_each(portfolio.exposures)).max() + 1 < rows:
        portfolio = portfolio.merged(members)
        notes.append(f"Added up {rows:,} rows into {len(portfolio.exposures):,} policies.")
    exposures, listed = portfolio.exposures, portfolio.claims
    assert listed.count is not None
    claims, years = portfolio.by_owner(listed.count), exposures.size
    policies = exposures.times_copies(np.ones(len(exposures)))
    is_open = np.zeros(len(exposures), dtype=bool)
    if listed.is_open is not None:
        is_open[listed.owners[listed.is_open]] = True
    if (policies % 1 > 0).any():
        notes.append(Check("some numbers of policies are fractions."))
    start = float(claims[is_open].min(initial=np.inf))
    if (np.where(is_open, claims > start, claims >= start)).any():
        notes.append(f"Counts of {start:.0f} or more were pooled into one open class.")
    portfolio.ledger.close(float(policies @ years), float(policies @ claims))

    # A complex number holds each class: its count, and its time on risk.
    classes, column = np.unique(np.minimum(claims, start) + 1j * years, return_inverse=True)
    groups, width = exposures.group.texts, len(classes)
    if len(groups) * width > MAX_CELLS:
        raise InputError("", f"{len(groups):,} groups by {width:,} classes is too large a table")
    cells = np.arange(len(groups) * width)
    return Observations(
        groups=groups,
        group=cells // width,
        columns=[
            f"{count:.0f}+" if count == start else f"{count:.0f}" for count in classes.real.tolist()
        ],
        column=cells % width,
        value=sums(exposures.group.codes * width + column, policies, len(cells)),
        years=None if (years == 1).all() else classes.imag,
        classes=after,
        severities=None
        if listed.cost is None
        else _severities(portfolio, listed.cost, claims, is_open),
    )


def _severities(portfolio: Portfolio, cost: Floats, claims: Floats, is_open: Mask) -> Floats:
    """Fit each group's prior for a driver's mean claim, with exponential claims."""
    exposures, total = portfolio.exposures, portfolio.by_owner(cost)
    if (exposures.copies is not None and (exposures.copies != 1).any()) or is_open.any():
        rule = "needs each policy's own claims, not a table of policies by their number of claims"
        raise InputError("the cost of the claims", rule)
    if free := np.count_nonzero((claims > 0) & (total <= 0)):
        portfolio.notes.append(
            f"The fit of the sizes leaves out {free:,} policies whose claims cost nothing."
        )
    priors = np.full((len(exposures.group.texts), 2), np.nan)
    for place, name in enumerate(exposures.group.texts):
        own = (exposures.group.codes == place) & (claims > 0) & (total > 0)
        if np.count_nonzero(own) < 2:
            continue
        counts = claims[own, None]
        fit = prior_fit(total[own, None] / counts, 1.0, weights=counts)
        priors[place] = fit.alpha, fit.beta
        said = f'Sizes for "{name}": alpha {fit.alpha:.6g}, beta {fit.beta:.6g}. {fit.note}'
        portfolio.notes.append(said.strip())
    return priors


def _with_experience(portfolio: Portfolio) -> Portfolio:
    """Leave out the policies without a count or a time on risk, and the groups without a claim."""
    assert portfolio.claims.count is not None
    portfolio = portfolio.without_rows(np.isnan(portfolio.claims.count), NO_EXPERIENCE)
    members = _policy_of_each(portfolio.exposures)
    is_unexposed = (sums(members, portfolio.exposures.size) == 0)[members]
    portfolio = portfolio.without_exposures(is_unexposed, NO_EXPERIENCE)
    claims, group = portfolio.claims, portfolio.exposures.group
    assert claims.count is not None
    if portfolio.by_owner(claims.count).all():
        rule = "needs policies by their number of claims, and no row has 0 claims"
        raise InputError("the bonus-malus model", rule)
    return portfolio.without_groups(
        sums(group.codes[claims.owners], claims.totals, len(group.keys)) == 0,
        "groups without a claim",
        "No relativities for {}: without a claim there is nothing to fit.",
    )


def _policy_of_each(exposures: Exposures) -> Integers:
    if exposures.policy is None:
        return np.arange(len(exposures))
    return combined(exposures.group.codes, exposures.policy)
