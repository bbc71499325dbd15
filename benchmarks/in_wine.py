"""Calls through xlwings' DLL and COM server under Wine."""

import contextlib
import importlib.metadata
import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from benchmarks.measure import Row, agree, bare_numpy, portfolio, timed, within
from tests.hosts.wine.computer import Computer, VbaProcess

_DLL = f"xlwings64-{importlib.metadata.version('xlwings')}.dll"
_HOME = PureWindowsPath(r"C:\premium")
_SERVER = "-m premium_addin.excel.server $(CLSID)"  # as the VBA starts it
_IDLE = "import xlwings as xw\n@xw.func\ndef nothing(a, b, c=None): return 1.0\n"
_SKIPPED = {"error": 0x80020004 - 0x800A0000}
_SCALAR = "RISK_PREMIUM", 3.0, 4.0, _SKIPPED
_starts = itertools.count()


class _Server:
    def __init__(self, excel: VbaProcess) -> None:
        self._excel, started = excel, time.perf_counter()
        command = rf'"{_HOME}\Scripts\python.exe" -E -P {_SERVER} {next(_starts)}'
        arguments = [("variant", None), ("ansi", command), ("number", 1)]
        reply = excel.ask("call", str(_HOME / _DLL), "XLPyDLLActivateAuto", arguments)
        self._object = reply["arguments"][0]["object"]
        assert self.call(*_SCALAR)["value"] == 12
        self.first_call = time.perf_counter() - started

    def call(self, name: str, *cells: Any, module: str = "premium_addin.excel.udfs") -> Any:
        """Its `seconds` are those of the COM call alone, without filling the arrays."""
        given = {"bounds": [(0, len(cells) - 1)], "items": cells}
        reply = self._excel.ask("invoke", self._object, "CallUDF", [module, name, given])
        assert not reply["status"], reply
        return reply


def _range(numbers: np.ndarray) -> dict[str, Any]:
    """As the VBA passes a range of nothing but numbers."""
    return {
        "bounds": [(1, size) for size in numbers.shape],
        "items": numbers.T.ravel().tolist(),
        "of": "Double",
    }


def bridge() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, Computer(Path(folder), "actuary") as computer:
        computer.create_environment(_HOME)
        computer.linux(_HOME / "Lib/site-packages/idle.py").write_text(_IDLE)
        with contextlib.closing(computer.start_process()) as excel:
            yield from _rows(excel)


def _rows(excel: VbaProcess) -> Iterator[Row]:
    # The first compiles its modules, as installing would have.
    starts = [_Server(excel) for _ in range(6)][1:]
    now = starts[-1]

    x, w = portfolio(10_000)
    times = []
    for _ in range(5):
        reply = now.call("BS_CREDIBILITY", _range(x), _range(w), *[_SKIPPED] * 6)
        agree(np.reshape(reply["value"]["items"], (6, -1))[4, 1:].astype(float), bare_numpy(x, w))
        times.append(reply["seconds"])
    yield timed("`BS_CREDIBILITY`, 10,000 × 10, through the DLL and COM", min(times))

    pairs = [
        (now.call(*_SCALAR)["seconds"], now.call("nothing", *_SCALAR[1:], module="idle")["seconds"])
        for _ in range(500)
    ]
    ours, idle = np.median(pairs, axis=0)
    yield within("One warm scalar call", ours, "a function that does nothing", idle, 1.3)

    yield timed("The first call, with Python's start", min(one.first_call for one in starts))
