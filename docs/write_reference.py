"""Writes functions.md and options.md from the declarations.

usage: python docs/write_reference.py
"""

from pathlib import Path

from premium_addin.functions.declaration import DECLARED, Sample, WorksheetFunction
from premium_addin.options import DECLARED as OPTIONS
from premium_addin.options import MODEL_NAMES
from premium_addin.options.declaration import Option
from premium_addin.options.values import YesOrNo
from premium_addin.sheets.xlsx.formulas import literal

FAMILIES = (
    "Credibility",
    "Claim amounts",
    "Claim counts",
    "Preparing claims",
    "Tariffs",
    "Support",
)

INTRODUCTION = """\
# Function reference

<!-- Written by docs/write_reference.py. Edit the declarations, not this page. -->

[Choosing a method](choosing.md) says which function suits your data, and leads to the page that
explains each model. [Input rules](input.md) apply to every function.

- An argument in square brackets is optional. Omitted or blank, it takes its default.
- Some functions return **a table**, with a row of headings. Give a heading as the argument `item`
  to get that column alone, without the heading.
- Others return **a list**, with names in one column and values in the next. Give a name as `item`
  to get that value alone.
- The examples use the named ranges of the [self-test workbook](../workbooks/self_test.xlsx). Where
  a result fills several cells, the figure shown is the first, unless a row and column are given.
"""


def section(function: WorksheetFunction) -> str:
    names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    parts = [f"### {function.name}", f"`{function.name}({names})`", function.description]
    if function.arguments:
        rows = (f"| `{argument.name}` | {argument.help} |" for argument in function.arguments)
        parts.append("\n".join(["| Argument | Meaning |", "|---|---|", *rows]))
    example = function.example
    if example.expected is not None:
        given = (a.name if isinstance(a, Sample) else literal(a) for a in example.arguments)
        place = "" if example.cell == (1, 1) else " in row {}, column {}".format(*example.cell)
        value = literal(example.expected)
        parts.append(f"`={function.name}({', '.join(given)})` gives {value}{place}.")
    return "\n\n".join(parts)


def reference() -> str:
    parts = [INTRODUCTION.rstrip()]
    for family in FAMILIES:
        parts.append(f"## {family}")
        parts += [section(function) for function in DECLARED.values() if function.family == family]
    return "\n\n".join(parts) + "\n"


OPTIONS_INTRODUCTION = """\
# Options of a pricing

<!-- Written by docs/write_reference.py. Edit the declarations, not this page. -->

Each option is a flag of `premium price`, a key of [a recipe](portfolios.md#recipes) without its two
dashes, and a role or a setting on [the form](first-pricing.md#the-form).
[Real portfolios](portfolios.md) explains how they are used."""


def option_row(option: Option) -> str:
    is_flag = isinstance(option.values, YesOrNo)
    rest = f", `{option.opposite_flag}`" if is_flag else ""
    flag = option.flag if is_flag else f"{option.flag} {option.values.placeholder}"
    models = "All" if option.models == MODEL_NAMES.words else ", ".join(option.models)
    cells = f"`{flag}`{rest}", option.help, models
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def options_reference() -> str:
    parts = [OPTIONS_INTRODUCTION]
    for title in dict.fromkeys(option.section for option in OPTIONS.values()):
        rows = [option_row(option) for option in OPTIONS.values() if option.section == title]
        heading = title.replace("--model ", "For ")
        parts += [
            f"## {heading}",
            "\n".join(["| Option | Meaning | Models |", "|---|---|---|", *rows]),
        ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("functions.md").write_text(reference(), encoding="utf-8")
    Path(__file__).with_name("options.md").write_text(options_reference(), encoding="utf-8")
