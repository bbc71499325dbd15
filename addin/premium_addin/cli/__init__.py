"""The `premium` command."""

import gc
import io
import os
import sys

import typer

from premium_addin.cells.memory import collector_paused
from premium_addin.cli import price_options, quote, setup, simulate, workbooks
from premium_addin.cli.output import note
from premium_addin.functions.host_calls import describe_fault
from premium_addin.notes import RefusalWithSuggestion
from premium_core import InputError, __version__

app = typer.Typer(
    help=(
        "Credibility, robust Bayesian, bonus-malus and tariff premiums, in Excel, in Calc and here."
    ),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command(cls=price_options.SectionedCommand)(price_options.price)
for _command in (
    quote.quote,
    workbooks.template,
    simulate.simulate,
    setup.install,
    setup.uninstall,
    setup.doctor,
    setup.build_addin,
    workbooks.relink,
):
    app.command()(_command)
app.command("open")(workbooks.open_workbook)


@app.callback(invoke_without_command=True)
def _top(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        print(__version__)
        raise typer.Exit


@collector_paused()
def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in its code page, which lacks most letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        app(prog_name="premium")
    except InputError as refusal:
        suggestion = (
            f" {refusal.suggestion.in_terminal()}"
            if isinstance(refusal, RefusalWithSuggestion)
            else ""
        )
        note(f"premium: {refusal}{suggestion}")
        sys.exit(2)
    except OSError as error:
        # Output that cannot be written would fail again when Python flushes it on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        where = f": {error.filename}" if error.filename else ""
        note(f"premium: {error.strerror or error}{where}")
        sys.exit(2)
    except Exception as fault:
        note(f"premium: {describe_fault(fault)}")
        sys.exit(2 if isinstance(fault, MemoryError) else 1)
    finally:
        gc.freeze()  # or Python would search all the data for cycles on its way out
