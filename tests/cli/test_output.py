import csv
import io

import numpy as np

from premium_addin.cli.output import show


def test_csv_numbers_read_back_exactly_and_a_blank_stays_blank(capsys):
    rng = np.random.default_rng(1)
    numbers = rng.normal(size=500) * 10.0 ** rng.integers(-300, 300, size=500)
    numbers[[0, 7, -1]] = np.nan
    show({"Count": range(500), "Premium": numbers}, "csv")
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["Count"] for row in rows] == [str(k) for k in range(500)]
    assert [k for k, row in enumerate(rows) if row["Premium"] == ""] == [0, 7, 499]
    np.testing.assert_array_equal([float(row["Premium"] or "nan") for row in rows], numbers)


def test_a_studys_missing_figures_are_blank_in_csv(premium):
    done = premium("simulate", "methods", "--replications", "2", "--format", "csv")
    rows = [line.split(",") for line in done.stdout.splitlines()]
    assert (rows[0][-2], rows[1][-2]) == ("Coverage", "")
    assert any(row[-2] for row in rows[1:])
