"""The work of `premium price`: read, ask, price, print and write."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

from premium_addin import pricing
from premium_addin.cli import asking, output
from premium_addin.cli.command_line import Command
from premium_addin.cli.options import FORMATS
from premium_addin.notes import Check, checks_asked
from premium_addin.office.writing import check_target
from premium_addin.options import DECLARED, Options, rules
from premium_addin.options.recipe import Recipe
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.portfolio.views import Reading
from premium_addin.pricing.result import PricingResult
from premium_addin.reading import inputs
from premium_core import InputError

if TYPE_CHECKING:
    from premium_addin.pricing.update import Update

_SLOW_WORKBOOK_GROUPS = 5000


class OutputFlags(NamedTuple):
    """The flags that are about the result, and so are no part of a recipe."""

    format: str
    output: Path | None
    values: bool
    force: bool
    save_recipe: Path | None
    yes: bool


def run(
    file: Path | None, flags: dict[str, Any], recipe: Path | None, output_flags: OutputFlags
) -> None:
    form, options = FORMATS(output_flags.format), Options().changed(flags)
    update = _update(recipe, flags) if recipe else None
    if update:
        file, options = update.from_file(file), update.options
    options = rules.checked(options)
    if file is None and (
        output_flags.save_recipe or any(DECLARED[name].needs_data for name in options.given())
    ):
        raise InputError("", "the options about columns, rows and text need a FILE")
    target = _checked_targets(file, options, recipe, output_flags._replace(format=form))

    command = Command(
        file or Path(), output_flags._asdict() | {"format": None if form == "table" else form}
    )
    asks = form == "table" and not output_flags.yes
    tables = inputs.from_files(file, options) if file else None
    ask = asking.ask if asking.has_terminal() else None

    def confirm(reading: Reading) -> bool:
        return _confirm(reading, None if update else options, command, asks=asks)

    try:
        if update and tables:
            survey = update.survey(tables, ask)
            checks = update.checks(tables, survey)
            priced = update.run(tables, survey, checks, ask=ask, confirm=confirm, progress=_show)
        else:
            priced = pricing.run(tables, options, ask=ask, confirm=confirm, progress=_show)
    except Unanswered as unanswered:
        output.note(*asking.message(unanswered, command))
        raise typer.Exit(2) from None
    del tables  # a large workbook needs their memory
    if options.strict and (warnings := checks_asked(priced.notes)):
        output.note("premium: --strict accepts no note that asks for a check.", *warnings)
        raise typer.Exit(2)

    output.note(*priced.notes)
    output.show(priced.table if form == "table" else priced.columns, form)
    output.reconcile(priced.provenance.reconciliation)
    if output_flags.save_recipe:
        _save_recipe(priced.recipe, output_flags.save_recipe, output_flags.force)
    if target:
        _write(priced, target, output_flags)


def _show(stage: str) -> None:
    output.note(f"{stage}...")


def _update(recipe: Path, flags: dict[str, Any]) -> "Update":
    from premium_addin.pricing.update import Update
    from premium_addin.saved.pricing import SavedPricing

    saved = SavedPricing.of_file(recipe)
    output.note(*rules.notes_of_cleared(saved.recipe.options, flags))
    if saved.is_edited:
        saved.notes.append(Check(f"the edits to the data in {saved.name} were not kept."))
    return Update(saved, flags)


def _checked_targets(
    file: Path | None, options: Options, recipe: Path | None, output_flags: OutputFlags
) -> Path | None:
    """Refuse a bad name for any output at once. Return the workbook's path, if it gets one."""
    if path := output_flags.save_recipe:
        if path.suffix.lower() != ".toml":
            raise InputError("--save-recipe", f"must end in .toml, found {path.name}")
        check_target(path, replace=output_flags.force)
    if output_flags.output is None and output_flags.format != "table":
        if output_flags.values:
            raise InputError(
                "--values", "is about the workbook, which csv and json write only with -o"
            )
        return None
    stem = f"{Path(file.name.removesuffix('.gz')).stem if file else options.model}-premiums"
    listing = Path(options.claims) if options.claims else None
    return output.workbook_path(
        output_flags.output, stem, output_flags.force, file, listing, recipe
    )


def _confirm(reading: Reading, typed: Options | None, command: Command, *, asks: bool) -> bool:
    """Ask a person to confirm the guesses, and return whether one did.

    A script cannot, and gets a note instead. A "no", or any guess under --strict, ends the command.
    """
    if typed and reading.options != typed:
        output.note("Next time, run:", command.text(reading.options))
    guesses = reading.mapping.guesses()
    if not guesses or not (reading.options.strict or (asks and asking.has_terminal())):
        return False
    if reading.options.strict:
        output.note(f"premium: --strict accepts no guess. Guessed: {', '.join(guesses)}.")
    elif asking.confirm(reading):
        return True
    confirmed = reading.mapping.confirmed(reading.options, for_shell=True)
    output.note("This command names every column. Correct it, then run:", command.text(confirmed))
    raise typer.Exit(2)


def _save_recipe(recipe: Recipe, path: Path, force: bool) -> None:
    output.save(path, recipe.text(path.parent).encode(), force)


def _write(priced: PricingResult, target: Path, output_flags: OutputFlags) -> None:
    """Write the workbook. A failure is only a note, unless -o asked for the workbook.

    The premiums are printed by now, so nothing else is lost.
    """
    if len(next(iter(priced.columns.values()))) > _SLOW_WORKBOOK_GROUPS:
        output.note("A workbook of this size takes a while. --format csv needs none.")
    try:
        output.save(target, priced.workbook(values_only=output_flags.values), output_flags.force)
    except (InputError, MemoryError) as failure:
        reason = f"No workbook was written: {str(failure) or 'there is not enough memory'}"
        if output_flags.output:
            raise InputError("", reason) from None
        output.note(f"{reason}.")
