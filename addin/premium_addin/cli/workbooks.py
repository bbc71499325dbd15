"""premium template, open and relink"""

from pathlib import Path
from typing import Annotated

import typer

from premium_addin.cli import output
from premium_addin.cli.options import Force, Output


def template(
    name: Annotated[
        str,
        typer.Argument(
            help=(
                "car_groups, third_party, accident_claims, robust_pricing, motor_tariff, "
                "motor_export, motor_export_later, self_test or functions."
            )
        ),
    ],
    out: Output = None,
    force: Force = False,
) -> None:
    """Write a template, filled with its example."""
    from premium_addin.sheets import templates

    target = output.workbook_path(out, templates.TEMPLATES(name), force)
    output.save(target, templates.build(name), force)


def open_workbook(file: Annotated[Path, typer.Argument(help="A workbook or a .csv file.")]) -> None:
    """Open a workbook in Excel or Calc, safely even if a virtual environment is active."""
    from premium_addin.cli.opening import open_in_spreadsheet

    open_in_spreadsheet(file)


def relink(file: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm workbook.")]) -> None:
    """Give a saved workbook's Premium formulas their plain names, which work on any computer."""
    from premium_addin.office import formulas

    changed = formulas.relink(file)
    output.note(
        f"Relinked {changed:,} call(s) in {file}." if changed else f"{file} needs no change."
    )
