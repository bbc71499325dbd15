"""New processes, from start to finish."""

import io
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from benchmarks.measure import (
    Finished,
    Row,
    agree,
    bare_numpy,
    best,
    portfolio,
    process,
    seconds,
    timed,
    within,
)
from benchmarks.policies import policies, with_dates, write_as_r_does
from premium_core import buhlmann_straub

PREMIUM = sys.executable, "-m", "premium_addin"

_BY_POSTCODE = "--group", "postcode"
# glum brings pyarrow, which would slow pandas' start and which our users do not have.
_PANDAS = "import sys; sys.modules['pyarrow'] = None; import pandas"
_TARIFF = """Factor,Level,Relativity
Base,,150
ageph,under 25,2
ageph,25 and over,1
fuel,diesel,1.2
fuel,gasoline,1
coverage,TPL,1
coverage,TPL+,0.8
coverage,TPL++,0.9
"""
_DATA_ALONE = """
import csv, sys, xlsxwriter
with xlsxwriter.Workbook(sys.argv[2]) as book:
    sheet, (_, *rows) = book.add_worksheet(), csv.reader(open(sys.argv[1]))
    for place, (group, *numbers) in enumerate(rows):
        sheet.write_row(place, 0, [group, *map(float, numbers)])
"""
_FIRST_RESULT = (
    "from premium_addin.functions import BS_CREDIBILITY as f; f([[1.0, 2.0], [5.0, 7.0]])"
)


def start() -> Iterator[Row]:
    ours, numpy = best(
        lambda: process(sys.executable, "-c", _FIRST_RESULT),
        lambda: process(sys.executable, "-c", "import numpy"),
        rounds=15,
    )
    yield within("A new process to its first `BS_CREDIBILITY`", ours, "`import numpy`", numpy, 2)


def write_claims(path: Path, rows: int) -> np.ndarray:
    """Write a long table, and return its premiums."""
    x, w = portfolio(rows // 10)
    columns = {
        "group": np.repeat([f"G{k}" for k in range(len(x))], 10),
        "year": np.tile(np.arange(2011, 2021), len(x)),
        "mean_claim": x.ravel(),
        "exposure": w.ravel().astype(int),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return bare_numpy(x, w)


def _beside_pandas(
    work: str, path: Path, *options: str | Path, limit: float
) -> tuple[Row, Finished, Finished]:
    reading = _PANDAS
    for file in (path, *(option for option in options if isinstance(option, Path))):
        reading += f"; pandas.read_csv({str(file)!r})"
    commands = (
        (*PREMIUM, "price", path, *options, "--format", "csv"),
        (sys.executable, "-c", reading),
    )
    ours, theirs = _quickest(*commands, rounds=10)
    return within(work, ours.seconds, "`pandas.read_csv`", theirs.seconds, limit), ours, theirs


def _quickest(*commands: Sequence[Any], rounds: int) -> list[Finished]:
    """They take turns."""
    runs = [[process(*command) for command in commands] for _ in range(rounds)]
    assert not any(done.status for turn in runs for done in turn), runs[0]
    return [min(own, key=lambda done: done.seconds) for own in zip(*runs, strict=True)]


def _premiums(done: Finished) -> pd.Series:
    return pd.read_csv(io.StringIO(done.output))["Premium"]


def _growth(large: Finished, small: Finished) -> Row:
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    ours, tenth = (f"{seconds(done.seconds)}, {done.megabytes:.0f} MB" for done in (large, small))
    result = f"{time:.1f}× time, {memory:.1f}× memory"
    return Row(
        "The same, against a tenth of the rows",
        ours,
        f"a tenth: {tenth}",
        result,
        "≤ 10×",
        max(time, memory) <= 10,
    )


def _memory(ours: Finished, name: str, theirs: Finished) -> Row:
    share, other = ours.megabytes / theirs.megabytes, f"{name}: {theirs.megabytes:.0f} MB"
    return Row(
        "Its peak memory", f"{ours.megabytes:.0f} MB", other, f"{share:.2f}×", "≤ 1×", share <= 1
    )


def files() -> Iterator[Row]:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            expected = write_claims(path := Path(folder, "claims.csv"), rows)
            row, done, _ = _beside_pandas(f"`premium price`, {rows:,} rows to CSV", path, limit=2)
            agree(_premiums(done), expected)
            runs.append(done)
            yield row
    yield _growth(*runs[::-1])


def _write_policies(path: Path, rows: int) -> np.ndarray:
    """Write them, and return each postcode's premium."""
    write_as_r_does(frame := policies(rows), path)
    return buhlmann_straub(frame.amount / frame.expo, frame.expo, frame.postcode).premium


def policy_files() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        _write_policies(path := Path(folder, "policies.csv"), 100_000)
        (small,) = _quickest((*PREMIUM, "price", path, *_BY_POSTCODE, "--format", "csv"), rounds=5)
        expected = _write_policies(path, 1_000_000)
        work = "`premium price`, 1,000,000 policies × 19 columns, to CSV"
        row, ours, theirs = _beside_pandas(work, path, *_BY_POSTCODE, limit=1.5)
    agree(_premiums(ours), expected)
    yield row
    yield _memory(ours, "`pandas.read_csv`", theirs)
    yield _growth(ours, small)


def exports() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "policies.csv"), Path(folder, "claims.csv")
        frames = with_dates(policies(1_000_000))
        for frame, path in zip(frames, paths, strict=True):
            write_as_r_does(frame, path)
        work = f"1,000,000 policies with dates of cover, and {len(frames[1]):,} listed claims"
        options = *_BY_POSTCODE, "--claims", paths[1], "--as-at", "2024-12-31"
        row, ours, _ = _beside_pandas(work, paths[0], *options, limit=2.5)
    table = pd.read_csv(io.StringIO(ours.output))
    agree(table.Weight @ table.Mean, frames[1].amount.sum())
    yield row


def quotes() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path, tariff = Path(folder, "policies.csv"), Path(folder, "tariff.csv")
        write_as_r_does(frame := policies(1_000_000), path)
        tariff.write_text(_TARIFF)
        copying = f"{_PANDAS}; pandas.read_csv({str(path)!r}).to_csv(sys.stdout, index=False)"
        ours, theirs = _quickest(
            (*PREMIUM, "quote", tariff, path, "--format", "csv"),
            (sys.executable, "-c", copying),
            rounds=3,
        )
    by_age, by_fuel = np.where(frame.ageph < 25, 2, 1), np.where(frame.fuel == "diesel", 1.2, 1)
    by_cover = frame.coverage.map({"TPL": 1, "TPL+": 0.8, "TPL++": 0.9})
    agree(_premiums(ours), 150 * by_age * by_fuel * by_cover)
    work = "`premium quote`, 1,000,000 policies × 19 columns, to CSV"
    yield within(work, ours.seconds, "pandas, to read and write them", theirs.seconds, 1)


def _stored_premiums(path: Path, count: int) -> list[float]:
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Premiums").to_python()
    top = next(k for k, row in enumerate(rows) if "Premium" in row)
    return [row[rows[top].index("Premium")] for row in rows[top + 1 :][:count]]


def workbooks() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path, book = Path(folder, "data.csv"), Path(folder, "out.xlsx")
        price, to_book = ("price", path), ("-o", book, "--force")
        expected = _write_policies(path, 163_000)
        by_postcode = *PREMIUM, *price, *_BY_POSTCODE
        ours, to_csv = _quickest(
            (*by_postcode, *to_book), (*by_postcode, "--format", "csv"), rounds=10
        )
        agree(_stored_premiums(book, len(expected)), expected)
        work = f"163,000 policies by postcode, to a workbook ({ours.megabytes:.0f} MB)"
        yield within(work, ours.seconds, "the same to CSV", to_csv.seconds, 2)

        write_claims(path, 10_000)
        (small,) = _quickest((*PREMIUM, *price, *to_book), rounds=3)
        expected = write_claims(path, 100_000)
        alone, ours = _quickest(
            (sys.executable, "-c", _DATA_ALONE, path, book),
            (*PREMIUM, *price, *to_book),
            rounds=5,
        )
        agree(_stored_premiums(book, len(expected)), expected)
        work = "10,000 groups × 10 periods, to a workbook"
        yield within(work, ours.seconds, "XlsxWriter, the data alone", alone.seconds, 3.1)
        yield _growth(ours, small)

        expected = write_claims(path, 1_000_000)
        (ours,) = _quickest((*PREMIUM, *price, *to_book), rounds=1)
        agree(_stored_premiums(book, len(expected)), expected)
        work = f"100,000 groups × 10 periods, to a workbook ({ours.megabytes:.0f} MB)"
        yield timed(work, ours.seconds)
