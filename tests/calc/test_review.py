"""The manual's rate review and its update, from Calc's menu."""

from pytest import approx

from premium_core.tariff import export
from tests.sheets.reading import set_option


def test_a_review_takes_five_commands_and_the_next_quarter_two(calc):
    calc.open()
    calc.press("NewFromTemplate/motor_export")
    calc.select("Policies!A2")
    assert calc.press("Price") == ""
    shares = export.motor_export(export.AS_AT).developed
    for label, value in {
        "Trend": export.TREND,
        "Effective": "2026-01-01",
        "Developed": "; ".join(f"{year}={share}" for year, share in shares.items()),
        "Past change": "; ".join(f"{day}={x}" for day, x in export.RATE_CHANGES.items()),
    }.items():
        set_option(calc, label, value)
    assert calc.press("Price") == ""
    levels = [level for (level,) in calc.get("levels")]
    rates = dict(zip(levels, (x for (x,) in calc.get("relativities")), strict=True))
    assert (rates["large"], rates["business"]) == approx((1.15 * 1.4, 1.35 * 1.05), rel=0.15)
    calc.put("overrides", [[1.3 if level == "business" else ""] for level in levels])
    calc.put("commission", [[0.2]])
    calc.put("selected_change", [[0.04]])
    assert calc.press("Update") == ""
    review = calc.title()
    assert calc.press("RatePolicies") == ""
    calc.put("max_rise", [[0.25]])
    assert calc.press("RatePolicies") == ""
    assert calc.get("total_change") == [[approx(0.04, abs=1e-4)]]
    assert calc.state()["documents"] == 5  # the empty one, the export, two tariffs and the report

    calc.press("NewFromTemplate/motor_export_later")
    calc.turn_to(review)
    assert calc.press("Update") == ""
    assert calc.get("as_at") == [[str(export.AS_AT_LATER)]]
    later = export.motor_export(export.AS_AT_LATER).developed
    calc.put("developed_shares", [[share] for share in later.values()])
    calc.put("effective", [["2026-04-01"]])
    assert calc.press("Update") == ""
    assert (calc.state()["documents"], calc.get("commission")) == (7, [[0.2]])
    whole, data, assumptions, selections = (
        calc.get(f"change_{name}")[0][0]
        for name in ("in_all", "by_data", "by_assumptions", "by_selections")
    )
    assert whole == approx(data + assumptions + selections)
    assert assumptions == approx((1 + data) * (1.05**0.25 - 1))
    assert abs(data) < 0.03
