"""The flags of premium price. Those of the pricing itself come from their declarations."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from premium_addin.cli.options import Force, Format, Output
from premium_addin.cli.price import OutputFlags, run
from premium_addin.options import DECLARED, Options
from premium_addin.options.declaration import Option
from premium_addin.options.values import YesOrNo


class SectionedCommand(TyperCommand):
    """A command whose plain help groups its options in sections.

    Typer shows sections only in its boxed help, which cuts long options short.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if record := option.get_help_record(ctx):
                title = getattr(option, "rich_help_panel", None) or "Output and recipes"
                sections.setdefault(title, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def price(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="A claims file. Without one, the model's example.")
    ] = None,
    form: Format = "table",
    out: Output = None,
    values: Annotated[
        bool, typer.Option("--values", help="Write numbers without formulas.")
    ] = False,
    force: Force = False,
    recipe: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", help="Take the options from a recipe, or update a workbook."
        ),
    ] = None,
    save_recipe: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Save every option of this pricing.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask to confirm the guesses.")] = False,
    **flags: Any,
) -> None:
    """Price a claims file, print the premiums, and write the filled-in template."""
    typed = {name: given for name, given in flags.items() if _was_typed(context, name)}
    run(file, typed, recipe, OutputFlags(form, out, values, force, save_recipe, yes))


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _parameter(option: Option) -> inspect.Parameter:
    shown: dict[str, Any] = {
        "help": option.help,
        "rich_help_panel": option.section,
        "show_default": False,
    }
    kind: Any
    if isinstance(option.values, YesOrNo):
        kind, flag = bool | None, typer.Option(f"{option.flag}/{option.opposite_flag}", **shown)
    else:
        kind = (list[str] if option.values.is_repeated else str) | None
        flag = typer.Option(option.flag, metavar=option.values.placeholder, **shown)
    default = getattr(Options, option.name)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if default == () else default,
        annotation=Annotated[kind, flag],
    )


def _add_declared_flags() -> None:
    """Add a parameter to `price` for each declared option, as Typer reads its signature."""
    *own, _ = inspect.signature(price).parameters.values()
    every = [*own, *map(_parameter, DECLARED.values())]
    vars(price)["__signature__"] = inspect.Signature(every)
    price.__annotations__ = {parameter.name: parameter.annotation for parameter in every}


_add_declared_flags()
