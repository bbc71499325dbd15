"""Results to standard output, notes to standard error, and workbooks to files."""

import io
import itertools
import json
import math
import re
import statistics
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from premium_addin.notes import Note, SuggestedSetting
from premium_addin.office.writing import check_target, unused_path, write_atomically
from premium_addin.pricing_data.reconciliation import Reconciliation
from premium_core import InputError

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_LARGE = 1e7  # a column of this size needs no decimals
_TINY, _HUGE = 1e-7, 1e18  # beyond these, digits are harder to read than an exponent


def note(*notes: Note) -> None:
    """Print notes to standard error. A suggestion goes on the line of the note before it."""
    lines: list[str] = []
    for one in filter(None, notes):
        lines.append(
            f"{lines.pop()} {one.in_terminal()}" if isinstance(one, SuggestedSetting) else str(one)
        )
    for line in lines:
        print(_CONTROL.sub(" ", line), file=sys.stderr)


def reconcile(reconciliation: Reconciliation) -> None:
    """Print the reconciliation to standard error, as a table."""
    columns: dict[str, list[Any]] = {"Reconciliation": list(reconciliation.lines())}
    for heading, figures in reconciliation.columns().items():
        if any(figure is not None for figure in figures):
            columns[heading] = [figure and round(figure, 9) for figure in figures]
    note(*aligned(columns))


def workbook_path(output: Path | None, stem: str, force: bool, *sources: Path | None) -> Path:
    """Return where to write the workbook: `output` if it is allowed, or else an unused name.

    Call it before the work starts, so that a bad name wastes no time.
    """
    if output is None:
        return unused_path(Path(), stem)
    if output.exists() and any(s and s.exists() and output.samefile(s) for s in sources):
        raise InputError("", f"{output} is the input, which is never replaced")
    if output.suffix.lower() != ".xlsx":
        raise InputError(
            "-o", f"must end in .xlsx, found {output.name}; for text, use --format csv > FILE"
        )
    if output.exists():
        check_target(output, replace=force)
    return output


def save(path: Path, content: bytes, force: bool) -> None:
    write_atomically(path, content, replace=force)
    note(f"Wrote {path}")


def show(columns: Mapping[str, Any], form: str) -> None:
    if form != "table" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if form == "csv":
        _print_csv(columns)
    else:
        cells = {heading: _cells(column) for heading, column in columns.items()}
        (_print_table if form == "table" else _print_json)(cells)
    sys.stdout.flush()


def _cells(column: Iterable[Any]) -> list[Any]:
    """Return a column as plain text and numbers, with None for a blank."""
    if not isinstance(column, np.ndarray):
        return [cell.item() if isinstance(cell, np.generic) else cell for cell in column]
    cells: list[Any] = column.tolist()
    return [None if x != x else x for x in cells] if np.isnan(column).any() else cells


def _print_csv(columns: Mapping[str, Any]) -> None:
    """Print CSV. Neighbouring columns of one type of number are formatted together."""
    parts: list[list[str]] = []
    # A study's column is a tuple, in which None is a blank number.
    every: Iterable[Any] = (
        np.array(c, dtype=float) if isinstance(c, tuple) and None in c else c
        for c in columns.values()
    )
    for kind, run in itertools.groupby(every, lambda c: np.asarray(c[:1]).dtype.kind):
        if kind == "U":
            parts += [c if "".join(c).isalnum() else list(map(csv_text, c)) for c in run]
        else:
            parts.append(csv_numbers(np.column_stack(list(run))))
    print(",".join(columns), "\n".join(map(",".join, zip(*parts, strict=True))), sep="\n")


def csv_numbers(rows: NDArray[Any]) -> list[str]:
    """Return a line of CSV for each row of numbers, with NaN blank.

    It has the shortest digits that read back exactly, as from `repr` but many times faster.
    """
    import orjson

    text = orjson.dumps(np.ascontiguousarray(rows), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].replace(b"null", b"").decode().split("],[")


def csv_text(text: str) -> str:
    """Escape text for CSV, so that a spreadsheet does not run it.

    It would run a label that begins like a formula, or the part of one after a semicolon.
    """
    if text.isalnum():
        return text
    text = f"'{text}" if text.startswith(_STARTS_A_FORMULA) else text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\r\n]', text) else text


def _print_json(columns: dict[str, list[Any]]) -> None:
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    lines = (json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows)
    print("[\n" + ",\n".join(lines) + "\n]")


def _print_table(columns: dict[str, list[Any]]) -> None:
    print("\n".join(aligned(columns)))


def aligned(columns: dict[str, list[Any]]) -> list[str]:
    """Return the lines of a table with its columns aligned.

    They are never wrapped or cut to the terminal's width: half a number is a wrong number.
    """
    padded = []
    for heading, cells in columns.items():
        is_text = isinstance(cells[0], str)
        texts = [
            heading,
            *([_CONTROL.sub(" ", cell) for cell in cells] if is_text else _figures(cells)),
        ]
        width = max(map(_width, texts))
        texts.insert(1, "-" * width)
        padded.append([t + " " * (width - _width(t)) if is_text else t.rjust(width) for t in texts])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _width(text: str) -> int:
    """Return how many places the text takes in a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _figures(cells: list[Any]) -> list[str]:
    """Format a column with decimals that give its typical number four digits; two at least."""
    sizes = [abs(cell) for cell in cells if cell]
    typical = statistics.median(sizes) if sizes else 1.0
    if all(size % 1 == 0 for size in sizes) or typical >= _LARGE:
        spec = ",.0f" if typical < _HUGE else ".6g"
    else:
        spec = f",.{max(2, 3 - math.floor(math.log10(typical)))}f" if typical > _TINY else ".3e"
    return ["" if cell is None else format(cell, spec) for cell in cells]
