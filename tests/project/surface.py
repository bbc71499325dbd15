"""The public surface, a fact per line. Run this file to pin what has been added."""

import dataclasses
import inspect
from pathlib import Path

import openpyxl
import typer

import premium_core
from premium_addin import functions, pricing
from premium_addin.cli import app
from premium_addin.functions.samples import example_cells
from premium_addin.options import MODEL_NAMES, Options
from premium_addin.sheets.study_settings import KINDS
from premium_addin.sheets.templates import TEMPLATES, WITH_FORMULAS

ROOT = Path(__file__).parents[2]
PINNED = ROOT / "tests/data/public_surface.txt"


def parameters(owner, function):
    for place, p in enumerate(inspect.signature(function).parameters.values(), 1):
        position = "keyword" if p.kind is p.KEYWORD_ONLY else place
        yield f"{owner} argument {position}: {p.name}" + f" = {p.default!r}" * (
            p.default is not p.empty
        )


def numbered(owner, names):
    return (f"{owner} {place}: {name}" for place, name in enumerate(names, 1))


def worksheet_functions():
    for name in functions.__all__:
        function = getattr(functions, name)
        yield name
        yield from parameters(name, function)
        names = [argument.name for argument in function.arguments]
        if "item" in names or name == "PREMIUM_ERRORS":
            cells = dict(zip(names, example_cells(function.example), strict=False))
            rows = function(**{key: cell for key, cell in cells.items() if key != "item"})
            if not isinstance(rows, list):  # its item chooses a figure, not a column
                continue
            is_list = "A list" in function.description
            yield from numbered(f"{name} item", [row[0] for row in rows] if is_list else rows[0])


def core():
    for module in (premium_core, premium_core.datasets):
        for name in module.__all__:
            member, owner = getattr(module, name), f"{module.__name__}.{name}"
            yield owner
            if inspect.isfunction(member) or dataclasses.is_dataclass(member):
                yield from parameters(owner, member)
            if dataclasses.is_dataclass(member):
                yield from (
                    f"{owner}.{attribute}" for attribute in dir(member) if attribute[0] != "_"
                )
    yield from (f"data set {name}" for name in premium_core.datasets.NAMES)


def command_line():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"premium {name}"
        for option in command.params:
            yield from (f"premium {name} {flag} = {option.default!r}" for flag in option.opts)
    yield from (f"template {name}" for name in TEMPLATES.words)
    for name in MODEL_NAMES.words:
        yield from numbered(f"model {name} column", pricing.run(None, Options(name)).columns)
    for name, kind in KINDS.items():
        yield f"study {name} is titled {kind.title}"
        yield from numbered(
            f"study {name} column",
            dataclasses.replace(kind.defaults, replications=2).run().headings,
        )


def workbooks():
    """A user's own formulas and macros may refer to these."""
    for name in WITH_FORMULAS:
        book = openpyxl.load_workbook(ROOT / f"workbooks/{name}.xlsx", read_only=True)
        yield from (f"template {name} sheet {sheet}" for sheet in book.sheetnames)
        public = (defined for defined in book.defined_names if not defined.startswith("_"))
        yield from (f"template {name} name {defined}" for defined in public)
        book.close()


def surface():
    return [*worksheet_functions(), *core(), *command_line(), *workbooks()]


if __name__ == "__main__":
    pinned = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("\n".join(dict.fromkeys(pinned + surface())) + "\n", encoding="utf-8")
