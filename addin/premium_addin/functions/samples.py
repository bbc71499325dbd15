"""The published data that the functions' examples use, as ranges."""

from typing import Any

from premium_addin.functions.declaration import Example, Sample
from premium_core import datasets


def sample_ranges() -> dict[str, list[list[Any]]]:
    cars, states = datasets.load("car_groups"), datasets.load("hachemeister")
    series, counts = datasets.load("gamma_series"), datasets.load("third_party_counts")
    assert cars.weights is not None
    assert states.weights is not None
    return {
        "car_claims": cars.values.tolist(),
        "car_exposure": cars.weights.tolist(),
        "three_groups": datasets.load("three_groups").values.tolist(),
        "state_claims": states.values.tolist(),
        "state_counts": states.weights.tolist(),
        "state_labels": [[cohort, float(state)] for state, cohort in enumerate("ABABB", 1)],
        "first_series": series.values[:1].tolist(),
        "both_series": series.values.tolist(),
        "accidents": datasets.load("accident_claims").values.tolist(),
        "claim_classes": [[float(c) if c.isdigit() else c for c in counts.columns]],
        "policy_counts": counts.values[:1].tolist(),
        "triangle": [[100.0, 160.0, 176.0], [110.0, 155.0, ""], [120.0, "", ""]],
        "change_dates": [[40360.0], [40544.0], [41000.0]],  # 2010-07-01, 2011-01-01, 2012-04-01
        "rate_changes": [[0.05], [0.1], [-0.01]],
        "cell_factors": [["Age", "Area"], *([age, area] for age in "AB" for area in "NS")],
        "cell_frequency": [["Frequency"], [0.1], [0.2], [0.2], [0.3]],
        "cell_exposure": [["Exposure"], [400.0], [100.0], [100.0], [100.0]],
        "rate_table": [
            ["Factor", "Level", "Relativity"],
            ["Base", "", 200.0],
            ["Age", "A", 1.0],
            ["Age", "B", 1.5],
        ],
        "level_premiums": [[50.0 + 10 * level] for level in range(6)],
        "two_levels": [[0.0, 1.0], [0.0, 1.0]],
        "top_rules": [[float(max(level - 1, 0)), 5.0] for level in range(6)],
    }


def example_cells(example: Example) -> list[Any]:
    """An example's arguments as a host would pass them."""
    ranges = sample_ranges()
    return [
        ranges[given.name] if isinstance(given, Sample) else given for given in example.arguments
    ]
