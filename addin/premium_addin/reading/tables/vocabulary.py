"""What columns are usually called, in several languages.

`role_of` gives the role that a heading suggests. Each `names_...` function tests a heading for one
narrower meaning, such as a frequency or a date. None of them looks at a column's cells.
"""

import functools
import re
from enum import Enum

from premium_addin.cells.limits import MAX_PARSED_TEXT
from premium_addin.cells.text import label_key


class Role(Enum):
    """What a heading suggests that its column holds."""

    GROUP = "group"
    PERIOD = "period"
    AVERAGE = "average"
    TOTAL = "total"
    AMOUNT = "amount"  # may be an average or a total
    COUNT = "count"  # a number of claims
    WEIGHT = "weight"
    IDENTIFIER = "identifier"  # of a row, a policy or a claim


_AMOUNTS = Role.TOTAL, Role.AMOUNT
MONEY = Role.AVERAGE, *_AMOUNTS
MEASURES = *MONEY, Role.COUNT, Role.WEIGHT


def word_set(text: str) -> frozenset[str]:
    return frozenset(label_key(text).split())


_PERIOD = word_set(
    "period year yr quarter qtr month date time ay uy uwy fy py jahr periode quartal monat datum "
    "année annee exercice période trimestre año ano periodo سال دوره فصل ماه تاریخ schadenjahr"
)
_AVERAGE = word_set(
    "mean average avg ratio lr severity pure burning durchschnitt mittel schadenquote "
    "schadenbedarf moyen moyenne media medio میانگین متوسط نسبت ضریب سرانه"
)
_CLAIM = word_set(
    "claim claims loss losses accidents schaden schäden schadenhöhe sinistre sinistres siniestros "
    "خسارت خسارات تصادف"
)
_PLURAL_CLAIMS = word_set("claims schäden sinistres siniestros")
_COUNT = word_set("count counts number num nb n anzahl nombre تعداد")
_POLICIES = word_set(
    "policies policyholders insureds drivers vehicles cars risks lives contracts verträge contrats "
    "فراوانی خودرو"
)
_WEIGHT = _POLICIES | word_set(
    "weight weights exposure exposures payroll premium premiums volume units years insured gewicht "
    "fahrzeuge jahreseinheiten prämie poids exposition prime exposición وزن مواجهه"
)
_TOTAL = word_set(
    "total incurred paid outstanding reserve amount amounts cost costs ultimate loss losses "
    "aufwand schadenaufwand schadensumme betrag montant charge coût importe مبلغ مجموع جمع پرداختی "
    "معوق"
)
# Words that leave an amount what it is. Any other, as in "average age", makes it something else.
_NEUTRAL = word_set(
    "of the in grand sum net gross size value values rate annual eur usd gbp irr ریال"
)
# Best first: a file may have a risk class, a region and a policy number all at once.
_GROUPS = (
    word_set("group class gruppe klasse risikoklasse groupe classe grupo گروه طبقه کلاس"),
    word_set(
        "risk segment category type series state region territory zone contract fleet scheme "
        "client lob line sparte labels نوع رده استان منطقه ریسک"
    ),
    word_set("cohort name policy"),
)
CLASS_RANK, SEGMENT_RANK, POLICY_RANK = 0, 1, 2  # a group's rank is its place in _GROUPS
_IDENTIFIER = word_set("id no nr number ref reference code")
_NUMBERING = word_set("id idpol شماره ردیف")

BEST_RANK = 0  # of a heading that names its role outright
# Abbreviations, and words that often but not always mean this. They rank below all the above.
LOOSE_RANK = 10
_SHORT_FORMS = {
    short: word
    for word, shorts in {
        "claims": "clm clms clams acc",
        "cost": "cst amt incur inc indemnity payment payments payout",
        "average": "av ave sev freq",
        "count": "cnt nbr nr no anz",
        "exposure": "exp expo expos earned duration dur wt wgt duree durée dauer",
        "premium": "prem gwp gep nep",
    }.items()
    for short in shorts.split()
}
_WORD_PARTS = re.compile(
    "|".join(
        sorted(_CLAIM | _COUNT | _TOTAL | _WEIGHT | _AVERAGE | _SHORT_FORMS.keys(), key=len)[::-1]
    )
)
_RATE = word_set("rate rates percent percentage pct quote taux tasa نرخ درصد")
_TIME_ON_RISK = word_set(
    "exposure exposures years days months term jahreseinheiten exposition exposición مواجهه مدت"
)
_LAG = word_set(
    "lag dy dev devel development maturity delay valuation evaluation eval abwicklungsjahr "
    "entwicklungsjahr développement desarrollo تاخیر توسعه"
)
_ATTRIBUTE = word_set(
    "age ageph agecat birth born built power hp kw cc lat long latitude longitude density income "
    "score index inflation cpi deductible excess limit ncd bonus malus bm zip postcode cat alter سن"
)
_PLACE = word_set(
    "area town city district county country province postcode zip territory company insurer "
    "branch product model make occupation industry شهر شعبه"
)
_MASS = word_set("weight weights gewicht poids وزن")
_WEIGHED = word_set(
    "car auto veh vh vehicle vehicule véhicule fahrzeug kg lbs tonnes curb kerb خودرو"
)
_LICENCE = word_set("licence license licensed driving")
_SPAN = re.compile(
    r"(?:(?:in|over|during|for|last|past|the|در|طی) )*(\d+|two|three|four|five|ten)[ -]?"
    r"(?:years?|yrs?|y|jahren?|ans|años|سال)\b"
)
_NUMBER_WORDS = {"two": 2, "three": 3, "four": 4, "five": 5, "ten": 10}
_CENTURY = 100  # a larger number in a heading is a calendar year, and not a span of years


def words_of(heading: str) -> list[str]:
    """A heading's words, without its unit."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:MAX_PARSED_TEXT])
    key = label_key(spaced.replace("#", " count "))
    key = _SPAN.sub(" ", key.replace("_", " "))
    # Brackets usually hold a unit, but "(avg)" and "(per car)" change the meaning.
    key = re.sub(r"[(\[](?![^)\]]*\b(?:per|avg|average|mean)\b).*?[)\]]", " ", key)
    for old, new in (
        (r"\bno\.? of\b", "count of"),
        (r"(paid|incurred|claims|losses) to date\b", r"\1"),
        ("schadenanzahl", "anzahl schäden"),
        ("حق بیمه", "premium"),
        ("loss cost|claims? frequency", "average claim"),
        (r"\b(time|days|months|years) (?:on|at) risk", r"\1 exposure"),
        ("/", " per "),
        (r"\bper (?:year|annum|period|quarter|month)", "annual"),
    ):
        key = re.sub(old, new, key)
    return re.findall(r"[^\W\d_]+", key)


@functools.lru_cache(maxsize=4096)
def role_of(heading: str) -> tuple[Role, int] | None:
    """The role that a heading suggests, and its rank: the lower, the surer. None if it has none."""
    tokens = words_of(heading)
    found = _role_of(tokens)
    is_rate = set(tokens) & _RATE or re.search(r"(?<!\d)[%٪]", heading)
    if is_rate and set(tokens) & (_CLAIM | _TOTAL) and (not found or found[0] in _AMOUNTS):
        return Role.AVERAGE, 1
    loose = _role_of(_spelled_out(tokens))
    if found == (Role.WEIGHT, 0) and loose == (Role.COUNT, 0):
        return loose  # "Clm count" counts claims, not policies
    if found is None and loose and loose[0] in MEASURES:
        return loose[0], LOOSE_RANK + loose[1]
    return found


def _spelled_out(tokens: list[str]) -> list[str]:
    """Split run-together words and expand abbreviations, as in "nclaims" or "ClmCnt"."""
    words: list[str] = []
    for token in tokens:
        parts = _WORD_PARTS.findall(token)
        words += parts if "".join(parts) == token else [token]
    return [_SHORT_FORMS.get(word, word) for word in words]


def _role_of(tokens: list[str]) -> tuple[Role, int] | None:
    """Apply the first rule that holds. Each rule is a condition, a role and a rank."""
    if not tokens:
        return None
    words = set(tokens)
    of_claims = bool(words & _CLAIM)
    is_amount = of_claims or words <= _AVERAGE | _TOTAL | _NEUTRAL | {"premium"}
    group_rank = next((rank for rank, names in enumerate(_GROUPS) if words & names), -1)
    identifies = tokens[0] in _NUMBERING or (tokens[-1] in _IDENTIFIER and tokens[0] not in _COUNT)
    rules = (
        (
            words & _PERIOD and not words & (_AVERAGE | _WEIGHT | _COUNT),
            Role.PERIOD,
            int("date" in words),
        ),
        (group_rank == CLASS_RANK and not of_claims, Role.GROUP, CLASS_RANK),
        (words & {"type", "نوع"} and not of_claims, Role.GROUP, SEGMENT_RANK),
        (identifies and group_rank > CLASS_RANK and not of_claims, Role.GROUP, group_rank),
        (identifies or tokens == ["number"], Role.IDENTIFIER, 0),
        (words & _AVERAGE and is_amount, Role.AVERAGE, 0),
        ("per" in words and words & (_CLAIM | _TOTAL), Role.AVERAGE, 0),
        (words <= {"value", "values"}, Role.AVERAGE, 1),
        (
            words & _COUNT and (of_claims or len(tokens) > 1),
            Role.COUNT if of_claims else Role.WEIGHT,
            0,
        ),
        (words & _WEIGHT and not words & _AVERAGE, Role.WEIGHT, 0),
        (words & _TOTAL and (is_amount or words & {"incurred", "paid"}), Role.TOTAL, 0),
        (group_rank > CLASS_RANK and not of_claims, Role.GROUP, group_rank),
        (words & _PLURAL_CLAIMS and words <= _CLAIM | _NEUTRAL, Role.TOTAL, 1),
        (words <= _CLAIM | _NEUTRAL, Role.AMOUNT, 2 if of_claims else 3),
    )
    return next(((role, rank) for holds, role, rank in rules if holds), None)


def kind_of(heading: str) -> Role | None:
    """The role that a heading suggests, without its rank."""
    return (role_of(heading) or (None,))[0]


def mentions(heading: str, words: frozenset[str]) -> bool:
    """Whether the heading has any of the words, even abbreviated or in brackets."""
    return not words.isdisjoint(_spelled_out(words_of(heading.replace("(", " ").replace("[", " "))))


def names_claim_count(heading: str, *, loosely: bool = False) -> bool:
    """Whether it is a heading such as "Claims" or "Claim count". `loosely` allows "ClmCnt"."""
    words = set(_spelled_out(words_of(heading)) if loosely else words_of(heading))
    is_count = bool(words & _CLAIM) and words <= _CLAIM | _COUNT | {"of"}
    return is_count and role_of(heading) != (Role.IDENTIFIER, 0)


def names_sum(heading: str) -> bool:
    """Whether it can only be a sum of money. "Losses" and "Loss index" could be other things."""
    words = set(words_of(heading))
    sums = _TOTAL - {"loss", "losses", "cost", "costs"}
    return bool(words & sums) and words <= _TOTAL | _CLAIM | _NEUTRAL


def names_severity(heading: str) -> bool:
    return mentions(heading, word_set("severity size")) or "per claim" in " ".join(
        words_of(heading)
    )


def names_frequency(heading: str) -> bool:
    key = label_key(heading)
    return (
        re.search("freq|fréq|frecuen|häufigkeit|فراوانی|تواتر|claims? (rate|per)", key) is not None
    )


def names_pure_premium(heading: str) -> bool:
    words = word_set("pure burning premium ratio lr schadenbedarf exposure policy year سرانه")
    return mentions(heading, words) or "loss cost" in label_key(heading)


def names_time_on_risk(heading: str) -> bool:
    return mentions(heading, _TIME_ON_RISK) and not mentions(heading, _ATTRIBUTE | _CLAIM)


def names_lag(heading: str) -> bool:
    return mentions(heading, _LAG)


def names_duration(unit: str) -> bool:
    """Whether it is a unit of time, as in "12 months"."""
    return unit in word_set(
        "m mo mos mth mths month months monate mois meses ماه ماهه yr yrs year years"
    )


def names_cumulative(heading: str) -> bool:
    return mentions(heading, word_set("cum cumul cumulative cumulated kumuliert cumulé ytd تجمعی"))


def names_attribute(heading: str) -> bool:
    """Whether it names a fact about the risk, such as an age, and not its claims or exposure."""
    return mentions(heading, _ATTRIBUTE) or {"value"} < set(words_of(heading))


def names_place(heading: str) -> bool:
    return any(word in label_key(heading) for word in _PLACE)


def names_one_policy(heading: str) -> bool:
    """Whether it names an identifier of policies, such as "Policy no"."""
    is_label = kind_of(heading) in (Role.GROUP, Role.IDENTIFIER, None)
    return is_label and re.search("pol|contra|vertrag|بیمه نامه", label_key(heading)) is not None


def names_one_claim(heading: str) -> bool:
    """Whether it names an identifier of claims, such as "Claim no"."""
    return kind_of(heading) is Role.IDENTIFIER and mentions(heading, _CLAIM | word_set("پرونده"))


def names_cover(heading: str) -> bool:
    """Whether it names what splits one exposure into several rows: a peril, cover or claim."""
    words = word_set(
        "peril perils cover coverage cause hazard benefit damage section gefahr deckung "
        "schadenart garantie cobertura riesgo پوشش خطر علت"
    )
    return mentions(heading, words | _CLAIM)


def names_occurrence(heading: str) -> bool:
    return mentions(heading, _CLAIM | word_set("accident occurrence event ay حادثه وقوع"))


def names_contract_period(heading: str) -> bool:
    words = word_set(
        "underwriting uw uy uwy policy py fiscal financial fy inception zeichnungsjahr"
    )
    return mentions(heading, words)


def time_unit_of(heading: str) -> str | None:
    if mentions(heading, word_set("day days tage jours días روز")):
        return "days"
    return "months" if mentions(heading, word_set("month months monate mois meses ماه")) else None


def span_of(heading: str) -> float | None:
    """The years that a heading covers, such as the 5 of "Claims in 5 years"."""
    found = _SPAN.search(label_key(heading[:MAX_PARSED_TEXT]).replace("_", " "))
    span = found and float(_NUMBER_WORDS.get(found[1], found[1]))
    return span if span and span < _CENTURY else None


def names_policies(heading: str) -> bool:
    """Whether it names a number of policies."""
    words, role = set(words_of(heading)), role_of(heading)
    if role is None or words == {"freq"}:
        return bool(words) and words <= _COUNT | {"frequency", "freq"}
    words = set(_spelled_out(list(words))) if role[1] >= LOOSE_RANK else words
    return role[0] is Role.WEIGHT and bool(words & (_POLICIES | _COUNT))


def is_period_word(stem: str) -> bool:
    return set(words_of(stem)) <= _PERIOD | {"x", "y", "q", "t", "p", "accident", "policy"}


def strict_kind_of(heading: str) -> Role | None:
    """Like `kind_of`, but not by an abbreviation, since a group may be called "Inc" or "Exp"."""
    role, rank = role_of(heading) or (None, 0)
    return role if rank < LOOSE_RANK else None


def names_date(heading: str) -> bool:
    return mentions(heading, word_set("date datum fecha تاریخ inception expiry"))


def names_start(heading: str) -> bool:
    words = "start begin beg from inception effective eff beginn début debut effet inicio شروع آغاز"
    return mentions(heading, word_set(words))


def names_end(heading: str) -> bool:
    words = "end to until expiry expiration expires exp ende ablauf fin échéance پایان انقضا خاتمه"
    return mentions(heading, word_set(words))


def names_valuation(heading: str) -> bool:
    words = word_set("valuation valued evaluation eval snapshot stichtag inventaire ارزیابی")
    return (
        mentions(heading, words)
        or re.search(r"\bas (at|of)\b", " ".join(words_of(heading))) is not None
    )


def names_paid(heading: str) -> bool:
    return mentions(
        heading, word_set("paid payment payments bezahlt zahlungen payé réglé pagado پرداختی")
    )


def names_premium(heading: str) -> bool:
    return mentions(heading, word_set("premium premiums prämie prime primes prima"))


def names_renewals(name: str) -> bool:
    return mentions(name, word_set("renewal renewals renouvellements renovaciones تمدید"))


def names_written_premium(heading: str) -> bool:
    return names_premium(heading) and mentions(heading, word_set("written gebucht émise emitida"))


def names_insured_item(heading: str) -> bool:
    """Whether it names one of several things on a policy, such as a vehicle.

    Each of them has an exposure of its own.
    """
    words = (
        "vehicle veh car lic licence license plate registration item object member fahrzeug پلاک"
    )
    return mentions(heading, word_set(words)) and not names_cover(heading)


def names_no_exposure(heading: str) -> str:
    """What a heading such as "Vehicle weight" or "Premium rate" names instead of an exposure.

    It is "" if the heading may well be an exposure.
    """
    words = set(_spelled_out(words_of(heading.replace("(", " ").replace("[", " "))))
    if words & _MASS and words & _WEIGHED:
        return "a vehicle's mass"
    if words & _LICENCE:
        return "a driving licence"
    return "a rate" if words & (_RATE | {"per"}) else ""


def names_exposure_weakly(heading: str) -> bool:
    """Whether only a vague word such as "nb" or "weight" suggests an exposure, as in "PolicyNb"."""
    words = set(_spelled_out(words_of(heading)))
    counted = word_set("count employees workers members persons people animals")
    return not words & ((_WEIGHT - _MASS) | counted) or bool(words & _ATTRIBUTE)


def names_outstanding(heading: str) -> bool:
    words = "outstanding reserve reserves os rbns provision rückstellung reserva معوق ذخیره"
    return mentions(heading, word_set(words))


def names_incurred(heading: str) -> bool:
    return mentions(heading, word_set("incurred aufwand schadenaufwand"))


def names_recoveries(heading: str) -> bool:
    words = "recovery recoveries recovered salvage subrogation regress recours recobros بازیافت"
    return mentions(heading, word_set(words))


def names_claims(heading: str) -> bool:
    """Whether it clearly refers to claims. "Value" and "Amount" do not."""
    return mentions(heading, _CLAIM | word_set("incurred paid severity pure burning aufwand"))


def names_no_claims(heading: str) -> bool:
    """Whether it clearly names something other than claims, such as an age."""
    return names_attribute(heading) and not names_claims(heading)


def names_money(heading: str) -> bool:
    return (
        mentions(heading, _TOTAL - {"total"} | word_set("severity size"))
        and kind_of(heading) in MONEY
    )


def names_mass(heading: str) -> bool:
    return mentions(heading, _MASS)


def names_count_alone(heading: str) -> bool:
    words = set(_spelled_out(words_of(heading)))
    return bool(words) and words <= _COUNT - {"number"}
