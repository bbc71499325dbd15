"""Timing, memory, and the rows of the report."""

import os
import resource
import subprocess
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

ROOT = Path(__file__).parents[1]


class Row(NamedTuple):
    work: str
    ours: str
    other: str
    result: str
    target: str
    met: bool | None  # None without a target

    def __str__(self) -> str:
        return (
            "| "
            + " | ".join([*self[:5], {True: "met", False: "**missed**", None: ""}[self.met]])
            + " |"
        )


def seconds(duration: float) -> str:
    return f"{duration * 1000:.3g} ms" if duration < 1 else f"{duration:.3g} s"


def within(work: str, ours: float, name: str, theirs: float, limit: float) -> Row:
    result, other = f"{ours / theirs:.2f}× its time", f"{name}: {seconds(theirs)}"
    return Row(work, seconds(ours), other, result, f"≤ {limit:g}×", ours <= limit * theirs)


def faster(work: str, ours: float, name: str, theirs: float, factor: float) -> Row:
    result, other = f"{theirs / ours:.3g}× faster", f"{name}: {seconds(theirs)}"
    return Row(work, seconds(ours), other, result, f"≥ {factor:g}×", theirs >= factor * ours)


def growth(work: str, large: float, small: float) -> Row:
    """For ten times the data. Less of it stays in the processor's cache, hence the margin."""
    return within(work, large, "a tenth", small, 12)


def timed(work: str, ours: float) -> Row:
    return Row(work, seconds(ours), "", "", "", None)


def quick(work: str, ours: float) -> Row:
    return Row(work, seconds(ours), "", "", "≤ 1 s", ours <= 1)


def best(*rivals: Callable[[], Any], rounds: int = 5) -> list[float]:
    """Each rival's best time. They take turns, so that a busy moment hurts all alike."""
    times = [[] for _ in rivals]
    for _ in range(rounds):
        for record, rival in zip(times, rivals, strict=True):
            start = time.perf_counter()
            rival()
            record.append(time.perf_counter() - start)
    return [min(record) for record in times]


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


class Finished(NamedTuple):
    status: int
    output: str
    seconds: float
    megabytes: float


def process(*command: Any, cap: tuple[int, int] | None = None) -> Finished:
    """Run a command to its end. `cap` is its address space in GB and its processor seconds."""

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (cap[0] << 30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (cap[1],) * 2)

    # Through `time`, because a direct child would count this process's memory as its own.
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *map(os.fspath, command)],
        capture_output=True,
        text=True,
        preexec_fn=restrict if cap else None,
    )
    *notes, kilobytes = done.stderr.splitlines()
    output = done.stdout or next(iter(notes), "")
    return Finished(done.returncode, output, time.perf_counter() - start, int(kilobytes) / 1024)


def portfolio(groups: int, periods: int = 10) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(1)
    weights = random.integers(1, 200, (groups, periods)).astype(float)
    return random.gamma(weights, random.gamma(9, 50, (groups, 1)) / weights).round(2), weights


def bare_numpy(x: np.ndarray, w: np.ndarray) -> np.ndarray:
    """The formulas as one would type them, with no validation and no RMSE."""
    weight = w.sum(axis=1)
    mean = (w * x).sum(axis=1) / weight
    total, groups = weight.sum(), len(x)
    within = (w * (x - mean[:, None]) ** 2).sum() / (x.size - groups)
    spread = (weight * (mean - (weight * mean).sum() / total) ** 2).sum()
    between = (spread - (groups - 1) * within) / (total - (weight**2).sum() / total)
    z = weight / (weight + within / between)
    return z * mean + (1 - z) * (z * mean).sum() / z.sum()


def agree(ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    np.testing.assert_allclose(np.ravel(ours), np.ravel(theirs), rtol=tolerance)
