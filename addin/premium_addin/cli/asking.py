"""Questions and guesses about a file's columns, put to the user."""

import sys
from typing import Any

from premium_addin.cli.command_line import Command, words
from premium_addin.cli.output import aligned, note
from premium_addin.notes import checks_asked
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.portfolio.summary import consequences, samples
from premium_addin.portfolio.views import Reading
from premium_addin.reading.mapping import ColumnMapping, base_role
from premium_addin.reading.questions import Choice, Question
from premium_core import InputError

_CHOICES_SHOWN, _COLUMNS_SHOWN = 12, 30
_TYPED = {"as_at": "a date", "factors": "their headings, with commas between them"}


def has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _answer(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise InputError("", "the question was not answered")
    return line.strip()


def ask(question: Question) -> Choice:
    """Offer the choices by number. A date, or a list of factors, may be typed instead."""
    choices = question.every_choice
    note(str(question), *(f"  {k}. {choice.meaning}" for k, choice in enumerate(choices, 1)))
    typed = _TYPED.get(question.option)
    while True:
        answer = _answer(f"Choose 1 to {len(choices)}{f', or type {typed}' if typed else ''}: ")
        if answer.isdecimal() and 1 <= int(answer) <= len(choices):
            return choices[int(answer) - 1]
        if typed and answer:
            return Choice(answer, {question.option: answer})


def confirm(reading: Reading) -> bool:
    """Show the columns that were taken, and ask whether to price with them."""
    for mapping in reading.mapping.both:
        note(f"In {mapping.table.name}:", *aligned(_roles(mapping)), " ")
    if others := [guess.text for one in reading.mapping.both for guess in one.other_guesses]:
        note(f"Also guessed: {', '.join(others)}.")
    labels, figures = zip(*consequences(reading), strict=True)
    note(*aligned({"It follows that": list(labels), "": list(figures)}), " ")
    note(*checks_asked(reading.portfolio.notes))
    while (answer := _answer("Price with these columns? [y/n] ").lower()) not in (
        "y",
        "yes",
        "n",
        "no",
    ):
        pass
    return answer.startswith("y")


def _roles(mapping: ColumnMapping) -> dict[str, list[Any]]:
    rows = [
        (
            mapping.meaning(role).capitalize(),
            str(mapping.fields[role]),
            mapping.basis[base_role(role)].value,
            samples(mapping.table, mapping.fields[role].column),
        )
        for role in mapping.taken()
    ]
    rows += [
        (mapping.meaning(role).capitalize(), "none", "guessed", "")
        for role in mapping.guessed_absent()
    ]
    headings = "Role", "Column", "How known", "Its values"
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def message(unanswered: Unanswered, command: Command) -> list[str]:
    """Return lines with every question and its choices, then a command to answer them with."""
    questions = unanswered.questions
    needed = "1 answer" if len(questions) == 1 else f"{len(questions)} answers"
    lines = [f"premium: {unanswered.name} needs {needed}."]
    if taken := unanswered.taken():
        lines.append(f"Taken so far: {', '.join(taken)}.")
    for number, question in enumerate(questions, 1):
        shown = list(question.choices)
        del shown[_CHOICES_SHOWN - 1 : -1]
        answers = [" ".join(words(choice.answers)) for choice in shown]
        width = max(map(len, answers))
        lines.append(f"{number}. {question}")
        lines += [f"     {a:{width}}   {c.meaning}" for a, c in zip(answers, shown, strict=True)]
        if others := list(question.other_columns):
            more = ", …" if others[_COLUMNS_SHOWN:] else "."
            lines.append(
                f"     Or name any other column: {', '.join(others[:_COLUMNS_SHOWN])}{more}"
            )
    blanks = {k: v for one in questions if not one.likely for k, v in one.blank.items()}
    if blanks:
        lines.append("Put your answers in place of the capitals, then run:")
    else:
        lines.append(
            "With the first choice of each, the data pass every check. If it is right, run:"
        )
    return [*lines, command.text(unanswered.suggested, blanks)]
