"""Builds every named LAMBDA from its source and the declaration of the function of its name."""

import functools
import re
import textwrap
from importlib import resources
from typing import NamedTuple

import premium_core
from premium_addin.cells import scalars
from premium_addin.functions.declaration import DECLARED, Argument, WorksheetFunction

PREFIX = "PREM."

# In the order in which a reviewer meets them.
_FILES = "credibility", "amounts", "counts", "preparation", "arguments", "labels", "numerics"
_DEFINITION = re.compile(r"((?://.*\n)*)(_?PREM\.\w+) = (.*(?:\n .*)*)")
_READERS: dict[object, str] = {
    scalars.number: "_PREM.NUMBER",
    scalars.whole_number: "_PREM.NUMBER",
    scalars.word: "_PREM.WORD",
    scalars.word_or_number: "_PREM.WORD_OR_NUMBER",
    scalars.word_or_numbers: "_PREM.WORD_OR_NUMBERS",
}
_RESERVED = "r", "c"  # Excel takes these for a row and a column


class Definition(NamedTuple):
    name: str
    formula: str  # indented, with comments
    about: str


@functools.cache
def definitions() -> list[Definition]:
    found = []
    for file in _FILES:
        source = (resources.files(__package__) / "source" / f"{file}.txt").read_text("utf-8")
        for comments, name, formula in _DEFINITION.findall(source):
            if name.startswith(PREFIX):
                function = DECLARED[name.removeprefix(PREFIX)]
                found += [_public(function), _calculation(function, formula)]
            else:
                found.append(
                    Definition(name, formula, " ".join(comments.replace("//", "").split()))
                )
    version = f'LAMBDA("{premium_core.__version__}")'
    return [*found, Definition(f"{PREFIX}VERSION", version, "The version of these functions.")]


def functions() -> list[WorksheetFunction]:
    """The worksheet functions that have a LAMBDA."""
    names = (one.name.removeprefix(PREFIX) for one in definitions() if one.name.startswith(PREFIX))
    return [DECLARED[name] for name in names if name in DECLARED]


def parameter(argument: Argument) -> str:
    return f"{argument.name}_" if argument.name in _RESERVED else argument.name


def parameters(function: WorksheetFunction) -> str:
    """Return the LAMBDA's list of parameters, with the optional ones in brackets."""
    return ", ".join(
        f"[{parameter(one)}]" if one.optional else parameter(one) for one in function.arguments
    )


def _public(function: WorksheetFunction) -> Definition:
    """Define the name that users call, which reads the arguments for the calculation."""
    arguments = textwrap.indent(",\n".join(map(_read, function.arguments)), " " * 8)
    formula = f"LAMBDA({parameters(function)},\n    _{PREFIX}{function.name}(\n{arguments}))"
    return Definition(PREFIX + function.name, formula, function.description)


def _calculation(function: WorksheetFunction, body: str) -> Definition:
    names = ", ".join(map(parameter, function.arguments))
    about = f"The calculation of {PREFIX}{function.name}."
    return Definition(f"_{PREFIX}{function.name}", f"LAMBDA({names}, {body})", about)


def _read(argument: Argument) -> str:
    """Return a formula that reads one argument, with its default if it is omitted or blank.

    A range is passed on as it is, and an omitted one as blank.
    """
    name, reader = parameter(argument), _READERS.get(argument.read)
    if reader is None:
        return f'IF(ISOMITTED({name}), "", {name})' if argument.optional else name
    if not argument.optional:
        return f"{reader}({name})"
    default = _literal(argument.default)
    given = f"IF(_PREM.IS_BLANK({name}), {default}, {reader}({name}))"
    return f"IF(ISOMITTED({name}), {default}, {given})"


def _literal(default: str | float | None) -> str:
    """Return a default as a formula. A word is written as `_PREM.WORD` would return it."""
    if isinstance(default, float | int):
        return f"{default:g}"
    return '"' + (default or "").replace("-", "") + '"'
