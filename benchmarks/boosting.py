"""The automatic tariff beside tuned LightGBM, on the same folds.

usage: python -m benchmarks.boosting FOLDER

FOLDER holds the public portfolios as NAME.csv or NAME.csv.gz, from the R packages CASdatasets and
insuranceData. Those that it lacks are passed over.
"""

import itertools
import sys
import time
from pathlib import Path
from typing import NamedTuple

import lightgbm
import numpy as np
import pandas as pd

from premium_core.tariff import holdout
from premium_core.tariff.factors import Factor, with_bands
from premium_core.tariff.model import Model
from premium_core.tariff.places import Places
from premium_core.tariff.rating import FREQUENCY, PURE_PREMIUM, SEVERITY, Policies, fit_parts


class Book(NamedTuple):
    title: str
    file: str
    exposure: str
    count: str
    amount: str | None
    factors: str
    has_map: bool = False
    rows: int | None = None


_BELGIAN = (
    "beMTPL97",
    "expo",
    "nclaims",
    "amount",
    "coverage ageph sex bm power agec fuel use fleet",
)
BOOKS = (
    Book("Belgian motor", *_BELGIAN),
    Book("The same, on its map", *_BELGIAN, has_map=True),
    Book("15,000 of those, on the map", *_BELGIAN, has_map=True, rows=15_000),
    Book(
        "Australian motor",
        "dataCar",
        "exposure",
        "numclaims",
        "claimcst0",
        "veh_value veh_body veh_age gender area agecat",
    ),
    Book(
        "Swedish motorcycles",
        "swmotorcycle",
        "Exposure",
        "ClaimNb",
        "ClaimAmount",
        "OwnerAge Gender Area RiskClass VehAge BonusClass",
    ),
    Book(
        "Singapore motor",
        "sgautonb",
        "Exp_weights",
        "Clm_Count",
        None,
        "SexInsured VehicleType NCD AgeCat VAgeCat",
    ),
)
POWERS = {FREQUENCY: 1.0, PURE_PREMIUM: 1.5}
# Each is run until 50 rounds bring no gain on a fifth of the training rows.
GRID = [
    {"num_leaves": leaves, "min_data_in_leaf": least, "feature_fraction": share}
    for leaves, least, share in itertools.product((4, 8, 24), (50, 400), (0.5, 1.0))
]
USUAL = {
    "learning_rate": 0.05,
    "lambda_l2": 1.0,
    "verbose": -1,
    "num_threads": 1,
    "seed": 1,
    "feature_pre_filter": False,
}


def boosted(objective, features, values, weights, test):
    """Tune on a part of the training rows, then refit the best setting to them all."""
    is_tuning, tried = np.arange(len(values)) % 5 == 0, []
    part, rest = (
        lightgbm.Dataset(features[k], values[k], weight=weights[k]) for k in (~is_tuning, is_tuning)
    )
    for setting in GRID:
        options = USUAL | setting | {"objective": objective}
        stopping = lightgbm.early_stopping(50, verbose=False)
        model = lightgbm.train(options, part, 2000, valid_sets=[rest], callbacks=[stopping])
        tried.append((model.best_score["valid_0"][objective], model.best_iteration, options))
    _, rounds, options = min(tried, key=lambda one: one[0])
    return lightgbm.train(
        options, lightgbm.Dataset(features, values, weight=weights), rounds
    ).predict(test)


def by_lightgbm(book, frame, policies, is_held):
    names = book.factors.split() + ["lat", "long"] * book.has_map
    features = frame[names].astype(
        {k: "category" for k in names if not pd.api.types.is_numeric_dtype(frame[k])}
    )
    parts = {}
    for name, objective in ((FREQUENCY, "poisson"), (SEVERITY, "gamma")):
        if name in policies.responses():
            values, weights, _ = policies.responses()[name]
            rows = ~is_held & (weights > 0) & ((values > 0) | (name == FREQUENCY))
            parts[name] = boosted(
                objective, features[rows], values[rows], weights[rows], features[is_held]
            )
    return parts


def by_tariff(book, frame, policies, is_held):
    """As the command would fit it, with the bands chosen from the training rows alone."""
    weights = policies.exposure * ~is_held
    factors = [
        with_bands(Factor.of(k, frame[k]), None, weights, "auto")[0] for k in book.factors.split()
    ]
    group = None
    if book.has_map:
        places = frame.groupby("postcode")[["lat", "long"]].mean()
        group = Places.on_map(Factor.of("postcode", frame.postcode), *places.to_numpy().T)
    rated = Policies(
        factors, group, policies.exposure, policies.counts, policies.amounts, model=Model("auto")
    )
    fits = fit_parts(rated, ~is_held)
    return {
        name: rated.as_fitted(fits).spread(fit.relativity)[is_held] for name, fit in fits.items()
    }


def compare(book, frame):
    frame = frame[frame[book.exposure] > 0].dropna(subset=book.factors.split())
    frame = frame.iloc[holdout.shuffled(len(frame))[: book.rows]]
    figures = (
        frame[k].to_numpy(float) if k else None for k in (book.exposure, book.count, book.amount)
    )
    policies, fold = Policies([], None, *figures), np.arange(len(frame)) % holdout.FOLDS
    responses = {name: one for name, one in policies.responses().items() if name in POWERS}
    predicted = {name: np.empty((3, len(frame))) for name in responses}
    seconds = np.zeros(2)
    for is_held in (fold == k for k in range(holdout.FOLDS)):
        for place, predict in enumerate((by_tariff, by_lightgbm)):
            start = time.perf_counter()
            parts = predict(book, frame, policies, is_held)
            seconds[place] += (time.perf_counter() - start) / holdout.FOLDS
            parts[PURE_PREMIUM] = parts[FREQUENCY] * parts.get(SEVERITY, np.nan)
            for name, table in predicted.items():
                table[place, is_held] = parts[name]
        for name, (values, weights, _) in responses.items():
            predicted[name][2, is_held] = np.average(values[~is_held], weights=weights[~is_held])

    for name, (values, weights, _) in responses.items():
        ours, theirs, flat = (
            holdout.deviances(values, weights, x, POWERS[name]) for x in predicted[name]
        )
        scores = [100 * (1 - x.sum() / flat.sum()) for x in (ours, theirs)]
        lead = (theirs - ours).sum() / flat.sum()
        error = np.linalg.norm(theirs - ours - lead * flat) / flat.sum()
        title, times = (
            (book.title, "{:.2f} s, {:.1f} s".format(*seconds)) if name == FREQUENCY else ("", "")
        )
        print(
            f"| {title} | {name} | {scores[0]:.2f} | {scores[1]:.2f} | {100 * lead:+.2f} ± "
            f"{100 * error:.2f} | {times} |",
            flush=True,
        )


def main(folder):
    print(f"LightGBM {lightgbm.__version__}, on one thread\n")
    print("| Portfolio | Predicted | Automatic | Tuned LightGBM | Difference | Time to fit |")
    print("|---|---|---|---|---|---|")
    for book in BOOKS:
        for path in sorted(Path(folder).glob(f"{book.file}.csv*"))[:1]:
            compare(book, pd.read_csv(path))


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
