"""premium quote"""

from pathlib import Path
from typing import Annotated

import typer

from premium_addin.cli.options import Force, Format, Output


def quote(
    tariff: Annotated[
        Path,
        typer.Argument(help="A tariff's workbook, or a table of Factor, Level and Relativity."),
    ],
    policies: Annotated[Path, typer.Argument(help="The policies, with a column for each factor.")],
    current: Annotated[
        str | None, typer.Option(metavar="COL", help="The current premiums, for the impact report.")
    ] = None,
    rate_change: Annotated[
        str | None, typer.Option(metavar="X", help="The change of the total premium, as 4%.")
    ] = None,
    max_change: Annotated[
        str | None, typer.Option(metavar="X", help="The most that one policy may change, as 15%.")
    ] = None,
    max_rise: Annotated[
        str | None, typer.Option(metavar="X", help="The most that one policy may rise.")
    ] = None,
    max_fall: Annotated[
        str | None, typer.Option(metavar="X", help="The most that one policy may fall.")
    ] = None,
    min_premium: Annotated[
        str | None, typer.Option(metavar="X", help="The least that any policy pays.")
    ] = None,
    decimals: Annotated[
        str | None,
        typer.Option("--round", metavar="N", help="Charge relativities rounded to N decimals."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet that holds the policies.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The encoding of their text file.")
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(
            metavar="point|comma", help="The decimal mark, if the numbers do not show it."
        ),
    ] = None,
    form: Format = "table",
    out: Output = None,
    force: Force = False,
) -> None:
    """Rate policies with a saved tariff, and report what changes for them."""
    from premium_addin.cli import output, quote_output
    from premium_addin.cli.options import FORMATS
    from premium_addin.notes import option_of
    from premium_addin.options import Options
    from premium_addin.quoting import files, impact
    from premium_addin.quoting.quotes import Changes, rate

    form, target = FORMATS(form), None
    mark = Options().changed({"decimal": decimal}).decimal
    limits = {"max_change": max_change, "max_rise": max_rise, "max_fall": max_fall}
    others = {"rate_change": rate_change, "min_premium": min_premium, "round": decimals}
    changes = Changes.read(current, limits | others, option_of)
    if out or form == "table":
        target = output.workbook_path(out, f"{policies.stem}-quotes", force, tariff, policies)
    saved = files.tariff_in(tariff, mark)
    quotes = rate(saved, files.policies_in(policies, sheet, encoding, saved), changes, mark)
    content = impact.workbook(quotes) if target else b""  # before any output, so none is half done
    output.note(*quotes.notes)
    quote_output.show(quotes, form)
    if target:
        output.save(target, content, force)
