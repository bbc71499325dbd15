"""Pricing a selection. A guess or a question opens the role sheet, which is priced in turn."""

import hashlib
from collections.abc import Sequence

from premium_addin import pricing
from premium_addin.commands import first_role_sheet, forms, proposals
from premium_addin.commands.open_sheets import Cells, OpenSheets
from premium_addin.notes import RefusalWithSuggestion, checks_asked
from premium_addin.options import MODEL_NAMES, Options
from premium_addin.options.models import KINDS
from premium_addin.options.recipe import Source
from premium_addin.portfolio.resolving import Resolver, Unanswered
from premium_addin.portfolio.summary import consequences
from premium_addin.portfolio.views import Reading
from premium_addin.pricing.result import PricingResult
from premium_addin.reading import inputs
from premium_addin.reading.inputs import Inputs
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.questions import Question
from premium_addin.reading.tables.table import Table
from premium_addin.sheets import role_sheet
from premium_addin.sheets.form import OpenQuestion, Place
from premium_addin.sheets.role_sheet import NOT_USED, Form, FormPrompts
from premium_core import InputError

_FIRST_SETTINGS = {"fit": "auto", "split_years": True}  # of a tariff
_WHICH_DAY = (
    'On what day do the new rates start? Enter it beside "Effective", under the settings. Or enter '
    '1 beside "Ahead", which is half a year short for annual policies sold through next year.'
)


class _Unconfirmed(Exception):
    """Stops a pricing whose columns the user must see first."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading


class Pricing:
    """One press of a command that prices the selection.

    Without a `model`, it is the command Price: the form names the model, and always opens first.
    """

    def __init__(self, model: str | None, sheets: OpenSheets) -> None:
        self._is_guided, self._model, self._sheets = model is None, model or "", sheets
        self._data, self._listing = Place(), Place()
        self._reading: Reading | None = None  # once the data have been read
        self._proposed: set[str] = set()  # the options that were filled in for the user
        self._earlier: Form | None = None  # the form on which the command was pressed

    def run(self, selected: Cells, *, asks_anyway: bool = False) -> PricingResult | bytes:
        """Return the pricing's result, or a role sheet's workbook if the user must be asked."""
        if stored := first_role_sheet.read(selected.rows):
            return self._of_first_role_sheet(*stored)
        if form := role_sheet.read(selected.rows):
            return self._of_form(form, asks_anyway)
        self._data = selected.place
        table = inputs.table_of(
            selected.rows,
            Options(self._model or "credibility"),
            first_row=selected.first_row,
            hidden=selected.hidden,
        )
        if self._is_guided:
            return self._first_form(selected, table)
        options = Options(self._model)
        if self._model == "tariff":
            # A tariff always opens the role sheet, where the user sees this choice of fit.
            options = options.changed({"fit": _FIRST_SETTINGS["fit"]})
        tables = Inputs([table], None, _source_of(selected, None))
        return self._resolve(tables, options, asks_anyway=asks_anyway, is_first_press=True)

    def _first_form(self, selected: Cells, table: Table) -> PricingResult | bytes:
        """Propose the listing, the model and as many answers as can be, so that one form does."""
        claims = proposals.listing(table, selected.place, self._sheets)
        self._model, self._listing = proposals.model(table), claims.place if claims else Place()
        plain = Options(self._model).changed(_FIRST_SETTINGS if self._model == "tariff" else {})
        plain = plain.changed({"claims": claims and claims.place.sheet})
        tables = inputs_of(selected, claims, plain)
        proposed = proposals.roles(self._model, tables.tables[0], tables.listing)
        try:
            Resolver(tables, plain.changed(proposed)).resolve()
        except Unanswered as asked:
            for question in asked.questions:
                proposed |= question.to_confirm
        except InputError:
            proposed = {}
        self._proposed = set(proposed)
        return self._resolve(tables, plain.changed(proposed), asks_anyway=True, is_first_press=True)

    def _of_first_role_sheet(self, form: Form, table: Table) -> PricingResult:
        self._model = self._model or form.model
        if form.model != self._model:
            reason = f"This sheet is set up for the {form.model} model. Choose that one."
            raise InputError("", reason)
        options, table = forms.options_of(form, table, None)
        try:
            return pricing.run(Inputs([table]), options)
        except Unanswered as unanswered:
            advice = "To answer, select your own table and start again."
            raise InputError("", " ".join([*map(str, unanswered.questions), advice])) from None
        except InputError as refusal:
            raise InputError("", self._in_words(refusal)) from None

    def _of_form(self, form: Form, asks_anyway: bool) -> PricingResult | bytes:
        self._model, self._earlier = self._model or MODEL_NAMES(form.model), form
        form = forms.for_model(form, self._model)
        self._data, self._listing, plain = form.data, form.listing, Options(self._model)
        data = self._sheets.cells(form.data)
        claims = self._sheets.cells(form.listing) if form.listing.sheet else None
        (table,), listing, source = inputs_of(data, claims, plain)
        options, table = forms.options_of(form, table, listing)
        is_new = form.listing != form.listing_shown or self._model != self._earlier.model_shown
        asks_anyway |= form.is_provisional and not self._is_guided
        return self._resolve(
            Inputs([table], listing, source),
            options,
            asks_anyway=asks_anyway,
            is_first_press=is_new,
        )

    def _resolve(
        self, tables: Inputs, options: Options, *, asks_anyway: bool, is_first_press: bool
    ) -> PricingResult | bytes:
        """Find the columns' roles, and price; or return a role sheet for a guess or a question.

        A refusal also goes on a role sheet, unless the user has just filled one in for these
        tables.
        """

        def confirm(reading: Reading) -> bool:
            self._reading = reading
            if asks_anyway or reading.mapping.guesses() or _lacks_date(reading):
                raise _Unconfirmed(reading)
            return False

        try:
            return pricing.run(
                tables, options, confirm=confirm, current=self._sheets.in_force(options)
            )
        except _Unconfirmed as unconfirmed:
            return self._form(tables, options, unconfirmed.reading.mapping, unconfirmed.reading, [])
        except Unanswered as asked:
            return self._form(
                tables, asked.suggested, asked.mapping, asked.reading, asked.questions
            )
        except InputError as refusal:
            if not (is_first_press or asks_anyway):
                raise InputError("", self._in_words(refusal)) from None
            # Roles that were proposed for a table with its own claims may not suit one without.
            is_premature = is_first_press and _suggests_listing(refusal)
            mapping = None if is_premature else Resolver(tables, options).mapping_so_far()
            return self._form(tables, options, mapping, self._reading, [], self._in_words(refusal))

    def _in_words(self, refusal: InputError) -> str:
        """Word a refusal for a spreadsheet's user, who has settings and no flags."""
        text = str(refusal)
        if _suggests_listing(refusal):
            text += " If another sheet lists them, choose it as the separate listing."
        elif (
            isinstance(refusal, RefusalWithSuggestion)
            and refusal.suggestion.settings.keys() <= forms.settings(self._model).keys()
        ):
            text += f" {refusal.suggestion.in_sheet()}"
        return text[0].upper() + text[1:]

    def _form(
        self,
        tables: Inputs,
        options: Options,
        mapping: ColumnMapping | None,
        reading: Reading | None,
        questions: Sequence[Question],
        refusal: str = "",
    ) -> bytes:
        """Return a role sheet with the roles found so far, the questions and any refusal."""
        model = self._model
        skipped = {
            option
            for one in questions
            if not one.likely
            for choice in one.choices
            for option in choice.answers
        }
        guesses = [
            guess for one in (mapping.both if mapping else ()) for guess in one.other_guesses
        ]
        for guess in guesses:
            options = options.answered(guess.answers)
        columns, listed = forms.column_rows(tables.tables[0], mapping, model, skipped), []
        if tables.listing:
            listed = forms.column_rows(
                tables.listing, mapping and mapping.listing, model, skipped, mapping
            )
        suggested = {name for one in questions if one.likely for name in one.likely.answers}
        suggested |= self._proposed
        columns, listed = (forms.as_suggested(rows, suggested) for rows in (columns, listed))
        settled = forms.settled_options(mapping, options, skipped)
        form = Form(
            model,
            self._data,
            self._listing,
            columns,
            listed,
            forms.filled_settings(options),
            settled,
        )
        self._keep_for_other_models(form)
        form.is_provisional = reading is None and any(
            row.basis == "guessed" for row in columns + listed
        )

        warnings = [refusal] if refusal else []
        guessed = [guess.text for guess in guesses]
        guessed += [f"{options.as_at} as the as-at date"] if "as_at" in self._proposed else []
        if guessed:
            warnings.append(f"Also guessed, under the settings: {', '.join(guessed)}.")
        if reading:
            warnings += map(str, checks_asked(reading.portfolio.notes))
            warnings += [_WHICH_DAY] if _lacks_date(reading) else []
        prompts = FormPrompts(
            questions=[*(OpenQuestion(text, {}) for text in warnings), *map(on_form, questions)],
            figures=consequences(reading) if reading else [],
            roles={
                name: list(dict.fromkeys(forms.role_labels(name, kind).values()))
                for name, kind in KINDS.items()
            },
            listed_roles=forms.listed_roles(model, columns),
            settings=[
                one._replace(offered=self._sheets.names) if name == "current_rates" else one
                for name, one in (forms.settings() | forms.settings(model)).items()
            ],
            sheets=self._sheets.names,
        )
        return role_sheet.write(form, prompts)

    def _keep_for_other_models(self, form: Form) -> None:
        """Leave on the form the roles and settings that this model does not use."""
        earlier, own = self._earlier, {one.label for one in forms.settings(form.model).values()}
        first = forms.filled_settings(Options("tariff").changed(_FIRST_SETTINGS))
        kept = earlier.settings if earlier else first
        form.settings |= {label: cell for label, cell in kept.items() if label not in own}
        roles = {row.heading: row.role for row in earlier.columns} if earlier else {}
        form.columns = [
            row._replace(role=roles[row.heading])
            if row.role == NOT_USED
            and forms.is_of_other_model(roles.get(row.heading, ""), form.model)
            else row
            for row in form.columns
        ]


def inputs_of(data: Cells, claims: Cells | None, options: Options) -> Inputs:
    """Read the open sheets' cells as the table, and as its claims listing if there is one."""
    table = inputs.table_of(data.rows, options, data.place.sheet, data.first_row, data.hidden)
    listing = claims and inputs.listing_of(
        claims.rows, options, claims.place.sheet, claims.first_row, claims.hidden
    )
    return Inputs([table], listing, _source_of(data, claims))


def _source_of(data: Cells, claims: Cells | None) -> Source:
    """Return where the data are, and digests by which a refit can tell that they have changed."""
    digests = [
        hashlib.sha256(
            repr((one.rows, one.hidden) if one.hidden else one.rows).encode()
        ).hexdigest()
        if one
        else ""
        for one in (data, claims)
    ]
    return Source("", digests[0], digests[1], *data.place, *(claims.place if claims else ()))


def _lacks_date(reading: Reading) -> bool:
    """Whether claims are to be trended, and the user has not said how far."""
    options, timeline = reading.options, reading.portfolio.timeline
    is_trended = options.trend is not None and options.model != "ebayes"
    is_open = options.effective is None and options.ahead is None
    return is_trended and is_open and bool(timeline and timeline.periods)


def _suggests_listing(refusal: InputError) -> bool:
    return isinstance(refusal, RefusalWithSuggestion) and "claims" in refusal.suggestion.settings


def on_form(question: Question) -> OpenQuestion:
    if question.likely:
        return OpenQuestion(f"{question} Suggested below: {question.likely.meaning}.", {})
    return OpenQuestion(
        str(question), {choice.meaning: choice.answers for choice in question.every_choice}
    )
