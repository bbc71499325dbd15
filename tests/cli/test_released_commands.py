"""Commands that releases 1.1 and 1.2 priced rightly, with what they printed.

The files are those of their own reading tests. Each is stored as Latin-1 text, a letter for a byte.
"""

import csv
import io
import json
import lzma
import re
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

from premium_addin.cli import app

ADVICE = (
    "Dear groups vary more",
    "The data suggest a trend",
    "The suggested trend",
    "The Premium is a loss ratio",
)
DATA, PARTS = Path(__file__).parents[1] / "data", 2


def cells(printed):
    def read(cell):
        try:
            return approx(
                float(cell), rel=1e-6, abs=1e-9, nan_ok=True
            )  # fits differ a little between machines
        except ValueError:
            return cell

    return [list(map(read, row)) for row in csv.reader(io.StringIO(printed))]


def without_advice(notes, arguments):
    """Advice has grown, and a held factor is no longer called flat."""
    kept = (note for note in notes if not note.startswith(ADVICE))
    return sorted(n for n in kept if not ("--fixed" in arguments and n.endswith("they are flat.")))


def without_zeros(lines):
    """Whether a whole sum prints decimals depends on its last binary digit."""
    return [re.sub(r"\.0+\b", "", " ".join(line.split())) for line in lines]


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("release", ["1_1", "1_2"])
def test_no_command_changes_or_meets_a_refusal(release, part, tmp_path, monkeypatch):
    frozen = json.loads(
        lzma.decompress((DATA / f"release_{release}/commands.json.xz").read_bytes())
    )
    monkeypatch.chdir(tmp_path)
    for name, content in frozen["files"].items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content.encode("latin-1"))
    for command in frozen["commands"][part::PARTS]:
        done = CliRunner().invoke(app, ["price", *command["arguments"], "--format", "csv"])
        assert done.exit_code == 0, (command["arguments"], done.stderr, done.exception)
        printed = [[getattr(cell, "expected", cell) for cell in row] for row in cells(done.stdout)]
        assert printed == cells(command["printed"]), command["arguments"]
        notes, _, table = done.stderr.partition("\nReconciliation")
        if "notes" in command:
            found, before = (
                without_advice(x, command["arguments"])
                for x in (notes.splitlines(), command["notes"])
            )
            assert found == before, command["arguments"]
        if "reconciliation" in command:
            lines = without_zeros(table.splitlines()[2:])
            assert lines == without_zeros(command["reconciliation"]), command["arguments"]
