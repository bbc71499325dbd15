"""One declaration per worksheet function.

A function's signature gives its arguments, their defaults, how each is read and its help; its
docstring is its description. The xlwings UDF, the VBA wrapper, the Calc interface, the reference
page and the self-test row are all made from that.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from premium_addin.cells.block import cut_whole_columns, is_omitted
from premium_addin.cells.results import Result
from premium_addin.functions import refusals
from premium_core import InputError


class ReadAs(NamedTuple):
    """Annotates a parameter: the reader that turns its cells into a value, and its help."""

    read: Callable[[str, Any], Any]
    help: str


class Argument(NamedTuple):
    """One argument of a worksheet function, as its signature declares it."""

    name: str
    read: Callable[[str, Any], Any]
    help: str
    optional: bool
    default: Any


class Sample(NamedTuple):
    """In an example, a named range of published data."""

    name: str


@dataclass(frozen=True)
class Example:
    """A call, and what one cell of its result must be. None stands for any text."""

    arguments: tuple[Any, ...]
    expected: float | str | None
    cell: tuple[int, int] = (1, 1)


class WorksheetFunction:
    """A plain callable: cells in, cells out, and an `InputError` for a refusal."""

    def __init__(self, body: Callable[..., Result], family: str, example: Example) -> None:
        self.name = self.__name__ = body.__name__
        self.__doc__ = self.description = " ".join((body.__doc__ or "").split())
        self.family, self.example, self._body = family, example, body
        parameters = inspect.signature(body).parameters.values()
        self.arguments = tuple(
            Argument(p.name, read_as.read, read_as.help, p.default is not p.empty, p.default)
            for p in parameters
            for read_as in p.annotation.__metadata__
        )
        self.__signature__ = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
        self._required = sum(not argument.optional for argument in self.arguments)

    def __call__(self, *cells: Any, **named: Any) -> Any:
        if named or not self._required <= len(cells) <= len(self.arguments):
            given = self.__signature__.bind(*cells, **named).arguments
            cells = tuple(given.get(argument.name) for argument in self.arguments)
        try:
            return self.evaluate(cells)
        except InputError as refusal:
            refusals.record(self.name, str(refusal))
            raise

    def evaluate(self, cells: tuple[Any, ...]) -> Result:
        """Read the cells and call the function, without recording a refusal for the user."""
        pairs = zip(self.arguments, cut_whole_columns(cells), strict=False)
        return self._body(
            *[
                default if optional and (given is None or is_omitted(given)) else read(name, given)
                for (name, read, _, optional, default), given in pairs
            ]
        )

    @property
    def place_of_dates(self) -> int | None:
        """Which argument holds dates. A host passes them as days from 1900."""
        return next((k for k, one in enumerate(self.arguments) if one.name == "dates"), None)

    def gives_table(self, cells: tuple[Any, ...]) -> bool:
        """Whether this call's result has a second column, where a refusal can show its reason."""
        for place, argument in enumerate(self.arguments):
            if argument.name == "item":
                return place >= len(cells) or is_omitted(cells[place])
        return False

    def __repr__(self) -> str:
        return f"<worksheet function {self.name}{self.__signature__}>"


DECLARED: dict[str, WorksheetFunction] = {}


class Family(NamedTuple):
    """A decorator that declares a function under this heading of the manual."""

    title: str

    def __call__(self, example: Example) -> Callable[[Callable[..., Result]], WorksheetFunction]:
        def declare(body: Callable[..., Result]) -> WorksheetFunction:
            DECLARED[body.__name__] = WorksheetFunction(body, self.title, example)
            return DECLARED[body.__name__]

        return declare
