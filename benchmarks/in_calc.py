"""Recalculation in a real headless Calc."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.measure import Row, agree, best, quick, within
from premium_addin.calc import build
from premium_addin.sheets import templates as template_files
from premium_core import PriorClass, robust_premium
from tests.hosts.calc import Calc

_CELLS = 10_000

# The same worker, answering each call with a constant: the cost of crossing the bridge alone.
_IDLE_WORKER = (
    "from premium_addin.calc import worker as w; w.answer = lambda *_: [[1.0]]; w.serve()"
)


def filled_down() -> Iterator[Row]:
    claims = np.random.default_rng(1).gamma(3, 4, (_CELLS, 10))
    expected = robust_premium(claims, 3, PriorClass(2, 2, 1, 6))
    formulas = [f"=ROBUST_PREMIUM(A{row}:J{row};3;2;2;1;6)" for row in range(1, _CELLS + 1)]
    results = f"L1:L{_CELLS}"
    with tempfile.TemporaryDirectory() as folder:
        with mock.patch.object(build, "COMMAND", [build.COMMAND[0], "-c", _IDLE_WORKER]):
            idle = Calc(Path(folder, "idle"))
        with idle, Calc(Path(folder, "real")) as calc:
            for office in (idle, calc):
                office.open()
                office.put("A1", claims.tolist())
                office.enter_each(results, formulas)
            filled, bridge = best(calc.recalculate, idle.recalculate)
            agree(calc.get(results), expected)
    yield within(
        "10,000 filled-down `ROBUST_PREMIUM` in Calc", filled, "the bridge alone", bridge, 1.5
    )


def templates() -> Iterator[Row]:
    inputs = {
        "car_groups": "claims",
        "third_party": "policies",
        "accident_claims": "claims",
        "robust_pricing": "claims",
        "motor_tariff": "overrides",
        "self_test": "car_claims",
    }
    with tempfile.TemporaryDirectory() as folder, Calc(folder) as calc:
        for name, cells in inputs.items():
            (path := Path(folder, f"{name}.xlsx")).write_bytes(template_files.build(name))
            calc.open(path)
            values = iter(range(2000, 2010))

            def edit(cells: str = cells, values: Iterator[int] = values) -> None:
                calc.put(cells, [[next(values)]])
                calc.sheets()  # reading a cell makes Calc bring it up to date

            yield quick(f"`{name}` after one input changes", *best(edit, rounds=3))
            if name == "third_party":
                levels = itertools.cycle([1, 0])

                def change_a_rule(levels: Iterator[int] = levels) -> None:
                    calc.put("iran_rules", [[next(levels)]])
                    calc.sheets()

                yield quick("The same after a rule changes", *best(change_a_rule, rounds=3))
            calc.close_all()
