"""A motor insurer's export of policies, claims and renewals, drawn from a known truth.

One history is drawn, and is then seen as at any date. So two exports agree as real ones would.
"""

import datetime
from typing import Any, NamedTuple

import numpy as np

from premium_core.arrays import Floats, Mask
from premium_core.tariff.simulation import BASE_FREQUENCY, BASE_SEVERITY, CLAIM_SHAPE, TRUTH

SEED, CUSTOMERS = 2027, 4500
AS_AT, AS_AT_LATER = datetime.date(2025, 9, 30), datetime.date(2025, 12, 31)
FIRST_YEAR, TREND, RECOVERED = 2022, 0.05, 0.04
RATE_CHANGES = {datetime.date(2023, 7, 1): 0.04, datetime.date(2024, 10, 1): 0.06}
# The tariff in force ignores the use, undercharges young drivers, and charges men more.
CURRENT = {
    "under 25": 1.4,
    "25 to under 35": 1.2,
    "large": 1.4,
    "small": 0.8,
    "diesel": 1.2,
    "M": 1.1,
}
_CURRENT_BASE, _RETENTION, _YEAR = 440.0, 0.85, 365.25
# A claim is first reserved at this share of its cost, and the shortfall halves in so many days.
_FIRST_ESTIMATE, _DAYS_TO_HALVE, _DAYS_TO_PAY = 0.6, 180, 120
_AGE_BANDS = (18, 25, 35, 50, 65, 85)


class Export(NamedTuple):
    """Three tables, by heading, and each year's share of its claims that they show."""

    policies: dict[str, list[Any]]
    claims: dict[str, list[Any]]
    renewals: dict[str, list[Any]]
    developed: dict[int, float]


def motor_export(as_at: datetime.date) -> Export:
    random = np.random.RandomState(SEED)  # its stream is the same in every version of numpy
    policies, frequency, severity = _policies(random)
    start, end = (_days(policies[name]) for name in ("Inception date", "Expiry date"))
    owner = np.repeat(np.arange(len(start)), random.poisson(frequency * (end - start + 1) / _YEAR))
    day = np.floor(start[owner] + random.rand(len(owner)) * (end - start + 1)[owner])
    level = (1 + TREND) ** ((day - datetime.date(FIRST_YEAR, 7, 1).toordinal()) / _YEAR)
    cost = random.gamma(CLAIM_SHAPE, severity[owner] * level / CLAIM_SHAPE)

    today = as_at.toordinal()
    has_happened = day <= today
    owner, cost, day = owner[has_happened], cost[has_happened], day[has_happened]
    known = cost * (1 - (1 - _FIRST_ESTIMATE) * 0.5 ** ((today - day) / _DAYS_TO_HALVE))
    gross = known / (1 - RECOVERED)
    paid = gross * (1 - 0.5 ** ((today - day) / _DAYS_TO_PAY))
    dates = [datetime.date.fromordinal(int(one)) for one in day]
    claims = {
        "Claim no": [f"C{k:05}" for k in np.flatnonzero(has_happened) + 1],
        "Policy no": [policies["Policy no"][k] for k in owner],
        "Loss date": dates,
        "Paid": paid.round(2).tolist(),
        "Outstanding": (gross - paid).round(2).tolist(),
        "Recoveries": (gross - known).round(2).tolist(),
    }
    years = np.array([date.year for date in dates])
    developed = {
        int(year): float(known[years == year].sum() / cost[years == year].sum())
        for year in np.unique(years)
    }
    renewals = _rows(policies, (start <= today) & (end > today))
    renewals["Annual premium"] = renewals.pop("Written premium")
    return Export(_rows(policies, start <= today), claims, renewals, developed)


def _policies(random: np.random.RandomState) -> tuple[dict[str, list[Any]], Floats, Floats]:
    """Draw a row for each customer and year, with its true frequency and severity."""
    columns: dict[str, list[Any]] = {}
    first_day = datetime.date(FIRST_YEAR, 1, 1).toordinal()
    risks = []
    for number in range(1, CUSTOMERS + 1):
        joined = datetime.date.fromordinal(first_day + int(4 * _YEAR * random.rand() ** 2))
        joined = joined.replace(day=min(joined.day, 28))
        levels = {
            name: str(random.choice(list(own), p=[level.share for level in own.values()]))
            for name, own in TRUTH.items()
        }
        band = list(TRUTH["Driver age"]).index(levels.pop("Driver age"))
        age, sex = random.randint(*_AGE_BANDS[band : band + 2]), str(random.choice(["F", "M"]))
        for year in range(
            min(random.geometric(1 - _RETENTION), AS_AT_LATER.year + 1 - joined.year)
        ):
            start = joined.replace(year=joined.year + year)
            band = min(
                int(np.searchsorted(_AGE_BANDS, age + year, side="right")), len(_AGE_BANDS) - 1
            )
            rated = levels | {"Driver age": list(TRUTH["Driver age"])[band - 1]}
            charged = [CURRENT.get(level, 1.0) for level in (*rated.values(), sex)]
            charged += [1 + change for day, change in RATE_CHANGES.items() if day <= start]
            row = {
                "Policy no": f"P{number:05}",
                "Inception date": start,
                "Expiry date": start.replace(year=start.year + 1) - datetime.timedelta(1),
                "Driver age": age + year,
                **levels,
                "Sex": sex,
                "Written premium": round(_CURRENT_BASE * float(np.prod(charged)), 2),
            }
            for heading, cell in row.items():
                columns.setdefault(heading, []).append(cell)
            risks.append(np.prod([TRUTH[name][level][1:] for name, level in rated.items()], axis=0))
    frequency, severity = np.array(risks).T
    return columns, BASE_FREQUENCY * frequency, BASE_SEVERITY * severity


def _days(dates: list[datetime.date]) -> Floats:
    return np.array([float(date.toordinal()) for date in dates])


def _rows(columns: dict[str, list[Any]], kept: Mask) -> dict[str, list[Any]]:
    rows = np.flatnonzero(kept).tolist()
    return {heading: [cells[k] for k in rows] for heading, cells in columns.items()}
