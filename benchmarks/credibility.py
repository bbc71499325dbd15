"""The tariff with credibility, beside other fits that choose their own shrinkage.

Set PREMIUM_BOOK to a CSV file of CASdatasets' beMTPL97 to use it in place of generated policies.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, best, faster, growth, process, within
from benchmarks.policies import policies, write_as_r_does
from premium_core import tariff_fit
from premium_core.tariff.factors import Factor, with_bands

WORDS, NUMBERS = ["coverage", "sex", "fuel", "use", "fleet"], ["ageph", "bm", "power", "agec"]

_BAM = f"""
book <- read.csv("book.csv", stringsAsFactors = TRUE); library(mgcv)
model <- nclaims ~ {" + ".join([*WORDS, *(f"s({name})" for name in NUMBERS)])} + offset(log(expo))
took <- system.time(fit <- bam(model, poisson, book, discrete = TRUE))
cat(took[["elapsed"]], fitted(fit))
"""


def _fit(frame: pd.DataFrame) -> np.ndarray:
    factors = frame[WORDS + NUMBERS]
    return tariff_fit(frame.nclaims / frame.expo, frame.expo, factors, fit="credibility").relativity


def _book(rows: int) -> pd.DataFrame:
    return policies(rows).astype(dict.fromkeys(WORDS, "category"))


def beside_peers() -> Iterator[Row]:
    from glum import GeneralizedLinearRegressorCV

    path = os.environ.get("PREMIUM_BOOK")
    frame = pd.read_csv(path).astype(dict.fromkeys(WORDS, "category")) if path else _book(163_000)
    x, w = frame.nclaims / frame.expo, frame.expo
    banded = {
        name: with_bands(Factor.of(name, frame[name]), None, w.to_numpy(), "credibility")[0].codes
        for name in WORDS + NUMBERS
    }
    bands = pd.DataFrame(banded).astype("category")
    ridge = GeneralizedLinearRegressorCV(family="poisson", l1_ratio=0, cv=5)
    (ours,) = best(lambda: _fit(frame))
    (theirs,) = best(lambda: ridge.fit(bands, x, sample_weight=w), rounds=1)
    with tempfile.TemporaryDirectory() as folder:
        frame[["nclaims", "expo", *WORDS, *NUMBERS]].to_csv(Path(folder, "book.csv"), index=False)
        took, *by_bam = map(
            float, subprocess.check_output(["Rscript", "-e", _BAM], cwd=folder).split()
        )

    # The three models differ, so their premiums need only go together.
    premiums = tariff_fit(x, w, frame[WORDS + NUMBERS], fit="credibility").premium(frame)
    assert np.corrcoef([premiums, ridge.predict(bands), by_bam / w])[0].min() > 0.9
    work = f"`tariff_fit` with credibility, 9 factors on {len(frame):,} policies"
    yield faster(work, ours, "glum's cross-validated ridge", theirs, 20)
    yield faster("The same", ours, "`mgcv::bam(discrete = TRUE)`", took, 5)


def at_a_million() -> Iterator[Row]:
    frame = _book(1_000_000)
    tenth = frame[: len(frame) // 10]
    large, small = best(lambda: _fit(frame), lambda: _fit(tenth), rounds=3)
    yield growth("The same on 1,000,000 policies, against a tenth", large, small)
    with tempfile.TemporaryDirectory() as folder:
        write_as_r_does(policies(1_000_000), path := Path(folder, "policies.csv"))
        price = sys.executable, "-m", "premium_addin", "price", path, "--format", "csv"
        done = process(
            *price, "--model", "tariff", "--fit", "auto", "--factors", ",".join(WORDS + NUMBERS)
        )
        read = process(
            sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path
        )
    assert done.status == 0
    work = "`premium price --fit auto` on those, with both parts and the five folds"
    yield within(work, done.seconds, "`pandas.read_csv`", read.seconds, 15)
    yield Row(
        "Its peak memory", f"{done.megabytes:.0f} MB", "", "", "< 1 GB", done.megabytes < 1024
    )
