"""The credibility template's data sheets, which hold the figures as they were read."""

from typing import NamedTuple

import numpy as np

from premium_addin.sheets.audit.addin import checksum
from premium_addin.sheets.audit.template import INPUT_HINT, Template, labels_with_spare, with_spare
from premium_addin.sheets.restating import grids
from premium_addin.sheets.restating.grids import COLUMN, WHOLE_GRID, Restated
from premium_addin.sheets.restating.periods import Source
from premium_addin.sheets.xlsx import rules, styles
from premium_addin.sheets.xlsx.formulas import (
    Argument,
    Call,
    Formula,
    Ref,
    array,
    down,
    is_number,
    label_at,
    shown,
    without_errors,
)
from premium_addin.sheets.xlsx.page import Page
from premium_addin.sheets.xlsx.styles import GENERAL, PERCENT, TEXT, VARIANCE, WHOLE
from premium_core.arrays import Floats

SPARE_GROUPS, _SPARE_PERIODS = 21, 6


class Experience(NamedTuple):
    """The first three arguments of the add-in's functions."""

    values: Argument | Ref
    weights: Argument | Ref
    groups: Ref


class DataSheets:
    """Adds the Claims and Exposure sheets, and any others that are laid out like them.

    With `is_restated`, the workbook has a Periods sheet. Data without periods have one row there.
    """

    def __init__(self, template: Template, *, is_restated: bool) -> None:
        self._template, data = template, template.data
        self.weights = (
            np.where(np.isnan(data.values), np.nan, 1) if data.weights is None else data.weights
        )
        self.weight_width = styles.amount_width(np.nansum(self.weights))
        self.height = len(data.rows) + SPARE_GROUPS
        self._spare = 0 if data.pooled else _SPARE_PERIODS
        self._has_periods = bool(data.history and data.history.has_periods)
        self.restated = Restated(
            "" if data.cap_effects is None else "cap_effects",
            "claim_factors" if is_restated else "",
            "developed_shares" if is_restated else "",
            "" if data.own_shares is None else "own_shares",
        )

    def add_pages(self) -> None:
        template, data = self._template, self._template.data
        book, periods = template.book, len(data.columns) + self._spare
        widths: list[float] = [template.names, *[template.wide] * periods]

        def subtitle(source: str, hint: str) -> str:
            order = "Each group's rows, pooled" if data.pooled else "Periods, earliest first"
            return f"{order}{source and f', from {source}'}. {hint}"

        title, said = "Mean claim per unit of exposure", subtitle(data.value_name, INPUT_HINT)
        self._claims = Page(book, "Claims", title, said, [*widths, 3, 17, 17])
        said = subtitle(
            data.weight_name, "Enter 0, or leave both sheets blank, for a missing period."
        )
        is_premium = data.history and data.history.weight_is_premium
        self._exposure = Page(
            book,
            "Exposure",
            "Exposure, measured by premium" if is_premium else "Exposure",
            said,
            [template.names, *[self.weight_width] * periods, 3, 14, 24],
        )
        self._cap = grids.add_cap_page(template, widths)
        if data.own_shares is not None:
            said = "These are known to another lag than their period. They do not follow the links."
            self._shares = Page(book, "Shares", "Developed shares of their own", said, widths)

    def fill(self) -> Experience:
        """Write the sheets, and return the data as they were read."""
        template, data, spare = self._template, self._template.data, (SPARE_GROUPS, self._spare)
        checks, page = template.checks, self._claims
        for sheet in (page, self._exposure):
            sheet.text("B4", "Group", "heading")
            sheet.freeze(4, 2)
            sheet.upright_if_narrow()
            sheet.print_only_if_short(self.height)
        headings = [labels_with_spare(data.columns, self._spare)]
        periods = page.inputs("C4", headings, "periods", None, styles.RIGHT_TEXT)
        labels = down(labels_with_spare(data.rows, SPARE_GROUPS))
        groups = page.inputs("B5", labels, "groups", None, TEXT)
        page.validate(groups, rules.unique(groups))
        grid = with_spare(data.values, *spare)
        claims = page.inputs(
            "C5", grid, "claims", rules.ANY_NUMBER, styles.data_format(data.values)
        )
        self._beside_groups(3 + periods.width)

        for k in range(periods.width):
            label = "INDEX(periods,COLUMN()-COLUMN($B$4))" if self._spare else "periods"
            self._exposure.put((3, 2 + k), Formula(shown(label)), GENERAL, "heading")
        names = label_at("groups", "ROW()-ROW($B$4)")
        self._exposure.put("B5", names, styles.LABEL, size=(self.height, 1))
        grid, number = with_spare(self.weights, *spare), styles.data_format(self.weights)
        exposure = self._exposure.inputs("C5", grid, "exposure", rules.NOT_NEGATIVE, number)
        checks.require_weights("Exposures", claims, exposure, signed=True)
        unnamed = f'{is_number(exposure)}*IFERROR((exposure>0)*(groups=""),1)'
        checks.forbid_cells(
            "Each row with exposure has a group", exposure, unnamed, "is in a row without a group"
        )
        tracked = [claims, exposure, *self._pooled(3 + periods.width), *self._further_grids(claims)]
        template.track_edits({ref.name: checksum(ref) for ref in tracked}, self._factors(claims))
        self._cells = claims
        return Experience(claims, exposure, groups)

    def _beside_groups(self, left: int) -> None:
        template, page, given = self._template, self._claims, self._template.data.manual_rates
        page.put((3, left), [["Current premium", "Manual rate"]], GENERAL, "heading")
        blanks = down([""] * self.height)
        page.inputs((4, left), blanks, "current_premiums", rules.POSITIVE, template.amount)
        rates = blanks if given is None else with_spare(given[:, None], SPARE_GROUPS, 0)
        self.manual = page.inputs(
            (4, left + 1), rates, "manual_rates", rules.ANY_NUMBER, template.amount
        )
        template.checks.forbid_cells(
            "If the collective is manual, each group has its rate",
            self.manual,
            f'(groups<>"")*(1-{is_number(self.manual)})',
            "needs the group's manual rate",
            'collective="manual"',
        )

    def _pooled(self, left: int) -> list[Ref]:
        """If the data are pooled, write the two further sums that the model needs of a group."""
        pooled, checks = self._template.data.pooled, self._template.checks
        if pooled is None:
            return []
        page, refs = self._exposure, []
        columns = (
            ("Observations", "observations", pooled.observations, WHOLE),
            ("Sum of squares within", "squares_within", pooled.squares, VARIANCE),
        )
        for column, (heading, name, figures, number) in enumerate(columns, left):
            page.put((3, column), heading, GENERAL, "heading")
            grid = with_spare(figures[:, None], SPARE_GROUPS, 0)
            refs.append(ref := page.inputs((4, column), grid, name, rules.NOT_NEGATIVE, number))
            checks.require_numbers(f"{heading}", ref)
            lacking = f'IFERROR((exposure>0)*({ref}=""),0)*{is_number("exposure")}'
            checks.forbid_cells(f"{heading} are given for each group", ref, lacking, "is blank")
        return refs

    def _further_grids(self, claims: Ref) -> list[Ref]:
        template, data, labels, refs = (
            self._template,
            self._template.data,
            ("groups", "periods"),
            [],
        )
        if self._cap and data.cap_effects is not None:
            refs.append(
                grids.second_grid(
                    template, self._cap, claims, data.cap_effects, "cap_effects", labels
                )
            )
        if data.own_shares is not None:
            refs.append(
                grids.second_grid(
                    template, self._shares, claims, data.own_shares, "own_shares", labels
                )
            )
        return refs

    def _factors(self, claims: Ref) -> list[Ref]:
        """Write each period's factor over its claims, and its share over its exposures."""
        if not self.restated.factors:
            return []
        time, times = "(COLUMN()-COLUMN($B$4))", "COLUMN(claims)-MIN(COLUMN(claims))+1"
        if not self._has_periods:
            time, times = "1", "1"
        lines = []
        for page, label, name, columns, number in (
            (
                self._claims,
                "Price × trend",
                "claim_factors",
                ("price_factors", "trend_factors"),
                styles.FACTOR,
            ),
            (self._exposure, "Developed", "developed_shares", ("period_developed",), PERCENT),
        ):
            page.text("B3", label, "muted")
            cells = Ref(page.name, 2, claims.left, 1, claims.width)
            lines.append(grids.factor_line(page, cells, time, name, columns, number))
            grids.check_line(self._template.checks, lines[-1], times, *columns)
        return lines

    def restated_experience(self, as_read: Experience) -> Experience:
        """Return the data as the model takes them."""
        data, restated = self._template.data, self.restated
        if restated == Restated():
            return as_read._replace(values=without_errors(self._cells))
        factors = shares = np.ones(1)
        if restated.factors and data.history:
            factors, shares = data.history.restatement.factors(), data.history.restatement.developed
        if data.own_shares is not None:
            shares = np.where(np.isnan(data.own_shares), shares, data.own_shares)
        values, weights = data.capped * factors / shares, self.weights * shares
        return as_read._replace(
            values=self._argument(
                "restated_claims", "claims", restated.ultimate(WHOLE_GRID), values
            ),
            weights=self._argument(
                "developed_exposure", "exposure", restated.weight(WHOLE_GRID), weights
            ),
        )

    def _argument(self, name: str, cells: str, formula: str, figures: Floats) -> Argument:
        size, book = (self._cells.height, self._cells.width), self._template.book
        return grids.argument(book, name, grids.where_filled(cells, formula), figures, size)

    def by_period(self, as_read: Experience) -> Source:
        """Return the formulas that add the data up for the Periods sheet."""
        restated, part = self.restated, COLUMN if self._has_periods else WHOLE_GRID
        exposure, data = part.format("exposure"), self._template.data
        is_there = "@no<=COLUMNS(claims)" if self._has_periods else "@no=1"
        share = restated.share(part, "INDEX(period_developed,@no)")

        def total(figures: str) -> str:
            return f"SUM(IFERROR({exposure}*{figures},0))"

        def if_exposed(formula: str) -> Formula:
            return array(f'IF(N(@exposure)>0,{formula},"")')

        values = self._argument("capped_claims", "claims", restated.capped(WHOLE_GRID), data.capped)
        # With shares of their own, the groups' claims as read are not alike.
        is_exact = self._has_periods and not restated.own_shares
        known = "INDEX(period_claims,@no)" + ("+INDEX(period_cap,@no)" if restated.cap else "")
        name = 'INDEX(periods,@no)&""' if self._has_periods else '"All"'
        return Source(
            self._cells.width if self._has_periods else 1,
            names=f"IF(N(@exposure)>0,{name},{grids.LATER})",
            exposure=f'IFERROR(IF({is_there},IF(SUM({exposure})=0,"",SUM({exposure})),""),"")',
            claims=if_exposed(total(part.format("claims"))),
            cap_effect=if_exposed(total(part.format(restated.cap))) if restated.cap else None,
            levels=f"({known})/{total(f'{share}*own_mean')}*INDEX(period_developed,@no)",
            exact_levels=Call("TREND_FIT", values, *as_read[1:], "Levels") if is_exact else None,
            ultimate=total(f"{restated.capped(part)}/{share}") if restated.own_shares else "",
        )
