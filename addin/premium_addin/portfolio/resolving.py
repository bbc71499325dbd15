"""Reading the data until no question is left, or else gathering all the questions at once."""

import contextlib
from collections.abc import Callable

from premium_addin.notes import checks_asked
from premium_addin.options import DECLARED, Options
from premium_addin.portfolio.views import Reading, read
from premium_addin.reading.guessing.sheets import Proposer
from premium_addin.reading.inputs import Inputs
from premium_addin.reading.mapping import ColumnMapping, base_role
from premium_addin.reading.questions import Choice, Question, lag_choices, total_or_average_choices
from premium_addin.reading.tables.fields import Field
from premium_core import InputError

Ask = Callable[[Question], Choice]


class Unanswered(InputError):
    """Raised with all the open questions when nobody can be asked.

    A question keeps its likely answer only if the data pass every check with it. `suggested` are
    the options with those answers.
    """

    def __init__(
        self,
        name: str,
        questions: list[Question],
        options: Options,
        mapping: ColumnMapping | None,
        reading: Reading | None,
    ) -> None:
        super().__init__("", f"{name}: {' '.join(map(str, questions))}")
        self.name, self.questions = name, questions
        self.mapping = mapping  # of the columns that are settled, or likely
        self.reading = reading  # with the likely answers, if every question has one
        self.suggested = options
        for question in questions:
            if question.likely:
                self.suggested = self.suggested.answered(question.likely.answers)

    def taken(self) -> list[str]:
        """Describe the columns that no question is about."""
        asked = {
            option for one in self.questions for choice in one.choices for option in choice.answers
        }
        if not (mapping := self.mapping):
            return []
        return [
            text for role, text in mapping.taken().items() if mapping.option_for(role) not in asked
        ]


class Resolver:
    """Proposes a mapping and reads the data by it, again after each answer."""

    def __init__(self, inputs: Inputs, options: Options) -> None:
        self._proposer, self._options = Proposer(inputs.tables, inputs.listing, options), options
        sheet = inputs.tables[0].sheet
        self._name = sheet.file.name if sheet.file else sheet.name

    def mapping_so_far(self) -> ColumnMapping | None:
        """The columns that can be proposed before a question or a refusal stops that."""
        with contextlib.suppress(Question, InputError):
            self._proposer.mapping(self._options)
        return self._proposer.latest

    def resolve(self, ask: Ask | None = None) -> Reading:
        """Read the data, putting each question to `ask`. Without `ask`, raise `Unanswered`."""
        options = self._options
        while True:
            try:
                return self._read(options)
            except Question as question:
                if ask is None:
                    raise self._gather(question) from None
                options = options.answered(ask(self._with_any_column(question)).answers)

    def _read(self, options: Options) -> Reading:
        return read(self._proposer.mapping(options), options)

    def _with_any_column(self, question: Question) -> Question:
        """Let a question about a column accept every column that the user has not given a role."""
        option, mapping = question.option, self._proposer.latest
        if (
            mapping is None
            or option == "factors"
            or not (option == "match" or DECLARED[option].roles)
        ):
            return question
        if option == "match" or "listing" in DECLARED[option].roles:
            mapping = mapping.both[-1]
        given = [one for role, one in mapping.fields.items() if mapping.is_given(base_role(role))]
        free = [one for one in mapping.table.fields if one not in given]
        offered = [choice.answers for choice in question.choices]
        for one in sorted(free, key=lambda one: one in mapping.fields.values()):
            choices = _choices_of(one, question, mapping)
            if choices := [choice for choice in choices if choice.answers not in offered]:
                question.other_columns[str(one)] = choices
        return question

    def _gather(self, first: Question) -> Unanswered:
        """Collect the questions, by answering each provisionally to reach the next.

        The provisional answer is the likely one, or else the first choice.
        """
        questions: list[Question] = []
        question: Question | None = first
        options, reading, settled = self._options, None, self._proposer.latest
        is_sound = True
        while question:
            questions.append(self._with_any_column(question))
            question.likely = question.likely or self._only_choice_that_passes(question, options)
            is_known = all(one.likely for one in questions)
            answered = options.answered((question.likely or question.choices[0]).answers)
            assert answered != options, "an answer must end its question"
            options, question = answered, None
            try:
                mapping = self._proposer.mapping(options)
                reading = read(mapping, options) if is_known else None
            except Question as later:
                # A provisional answer may have taken the column that this question needs.
                question = later if is_known or len(later.choices) > 1 else None
            except InputError:
                is_sound = False
            settled = self._proposer.latest if is_sound else settled

        for one in questions:
            is_contradicted = (
                one.likely and reading and _contradicted(reading) & one.likely.answers.keys()
            )
            if is_contradicted or not is_sound:
                one.likely, reading = None, None
        return Unanswered(self._name, questions, self._options, settled, reading)

    def _only_choice_that_passes(self, question: Question, options: Options) -> Choice | None:
        """Try each choice. Return the one that passes the checks, if another fails them."""
        passing: list[Choice] = []
        failing: list[Choice] = []
        for choice in question.choices if question.may_be_tried else ():
            with contextlib.suppress(Question, InputError):
                contradicted = _contradicted(self._read(options.answered(choice.answers)))
                (failing if contradicted & choice.answers.keys() else passing).append(choice)
        return passing[0] if len(passing) == 1 and failing else None


def _contradicted(reading: Reading) -> set[str]:
    """The options whose answers a check speaks against."""
    return {name for check in checks_asked(reading.portfolio.notes) for name in check.contradicts}


def _choices_of(column: Field, question: Question, mapping: ColumnMapping) -> list[Choice]:
    name, option = mapping.name(column), question.option
    if option == "lag":
        return lag_choices(column, name)
    if option == "match":
        return [Choice(str(column), {"match": [(question.blank["match"][0][0], name)]})]
    if option in ("total", "value") and mapping.kind in ("experience", "tariff"):
        return total_or_average_choices(column, name)
    return [Choice(str(column), {option: name})]
