"""Where every row, unit of exposure and amount of money went."""

from dataclasses import dataclass, field
from typing import NamedTuple

BALANCE_TOLERANCE = 0.02  # premiums that would have missed past claims by more get a note


class Tally(NamedTuple):
    """A number of rows, with their total exposure and claims. None if they have no such figure."""

    rows: int
    exposure: float | None = None
    claims: float | None = None
    listed: int = 0  # the rows of a separate listing of claims, which are counted apart


@dataclass
class Reconciliation:
    """What was read, what was left out and why, and what was priced.

    The exposure and claims that were priced are added up from what the model was given, so they are
    a check on the rest.
    """

    read: dict[str, Tally] = field(default_factory=dict)
    left_out: dict[str, Tally] = field(default_factory=dict)
    priced: Tally = Tally(0)  # noqa: RUF009
    unit: str = "Rows"
    hidden: dict[str, Tally] = field(default_factory=dict)  # parts of `read`, by their labels

    def leave_out(self, why: str, tally: Tally) -> None:
        if any(tally):
            earlier = self.left_out.get(why, Tally(0))
            exposure, claims = (
                None if a is b is None else (a or 0.0) + (b or 0.0)
                for a, b in zip(earlier[1:3], tally[1:3], strict=True)
            )
            self.left_out[why] = Tally(
                earlier.rows + tally.rows, exposure, claims, earlier.listed + tally.listed
            )

    def leave_out_claims(self, why: str, claims: float) -> None:
        """Record an amount that was left out of rows that are otherwise priced."""
        self.leave_out(why, Tally(0, None, float(claims)))

    def measure_exposure(self, exposure: float) -> None:
        """Enter the exposure that dates give, which is known only for the rows that remain."""
        name = next(iter(self.read))
        self.read[name] = self.read[name]._replace(exposure=exposure)
        self.left_out = {why: line._replace(exposure=None) for why, line in self.left_out.items()}

    def close(self, exposure: float | None, claims: float) -> None:
        """Record the totals that the model was given. Its rows are those not left out."""
        read, left = self.read.values(), self.left_out.values()
        rows = sum(line.rows for line in read) - sum(line.rows for line in left)
        listed = sum(line.listed for line in read) - sum(line.listed for line in left)
        self.priced = Tally(rows, exposure, claims, listed)

    def columns(self) -> dict[str, list[float | None]]:
        """The figures of `lines` by heading. A listing's rows have a column of their own."""
        rows, exposure, claims, listed = map(list, zip(*self.lines().values(), strict=True))
        counts = {self.unit: rows} | ({"Listed rows": listed} if any(listed) else {})
        return counts | {"Exposure": exposure, "Claims": claims}

    def lines(self) -> dict[str, Tally]:
        read = {f"Read from {source}": tally for source, tally in self.read.items()}
        left = {f"Left out: {why}": tally for why, tally in self.left_out.items()}
        return read | self.hidden | (left or {"Left out": Tally(0)}) | {"Priced": self.priced}
