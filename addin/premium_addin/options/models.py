"""The models, and the kind of data that each one takes."""

from typing import Literal

from premium_core.checks import Choices

# "experience" is claims with their exposure, by group and period. "amounts" is claim amounts,
# "counts" is numbers of claims, and "tariff" is policies with their rating factors. "listing" is
# the separate list of claims that any of those but "amounts" may have.
Kind = Literal["experience", "amounts", "counts", "tariff", "listing"]

KINDS: dict[str, Kind] = {
    "credibility": "experience",
    "robust": "amounts",
    "ebayes": "amounts",
    "bonus-malus": "counts",
    "tariff": "tariff",
}
MODEL_NAMES = Choices("--model", *KINDS)
FEWEST_CLAIMS = {"robust": 1, "ebayes": 2}  # for a risk to get a premium from its claims' amounts
