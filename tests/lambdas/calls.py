"""Random calls of the functions that have a LAMBDA: sound ones, and ones with a flaw."""

import copy

from tests.hosts.lambda_engines import ERROR

LABELS = [
    "North",
    " north",
    "NORTH ",
    "Süd",
    "Łódź",
    "كرمان",
    "کرمان",
    "۷",
    7,
    "7",
    "007",
    "a*",
    "ab",
    "Consumer",
]
FLAWS = [
    *(None, "", " ", 0, -1, 0.5, 2.5, 1e-9, 1e9, 2020, True, ERROR),
    *(
        "12",
        "۱۲",
        "1,5",
        "5%",
        "4+",
        "4 +",
        "-",
        "*",
        "Year",
        "n/a",
        "Total",
        "جمع کل",
        "Sub-total:",
        "7.0",
        "#N/A",
        "ß",
        "ss",
        "ｎorth",
    ),
]


class Draws:
    """Each method draws the argument of its name."""

    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.height, self.width = random.randint(1, 6), random.randint(1, 5)
        self.unit = 10.0 ** random.randint(-4, 7)
        self.is_weighted = random.random() < 0.6
        self.gaps = {(r, c) for r in range(6) for c in range(5) if random.random() < 0.1}
        if random.random() < 0.2:
            self.gaps |= {(1, c) for c in range(5)}
        self.zeros = {gap for gap in self.gaps if self.is_weighted and random.random() < 0.5}
        self.drawn = {}

    def call(self, function):
        for argument in function.arguments:
            self.function = function.name
            is_left_out = (
                argument.optional and argument.name != "weights" and self.random.random() < 0.4
            )
            self.drawn[argument.name] = (
                self.pick([None, [[None]], ""]) if is_left_out else getattr(self, argument.name)()
            )
        arguments = list(self.drawn.values())
        while arguments and arguments[-1] is None:
            arguments.pop()
        return arguments

    def _positive(self, low=-1, high=1):
        return float(f"{10 ** self.random.uniform(low, high):.6g}")

    def _grid(self, cell):
        return [[cell(r, c) for c in range(self.width)] for r in range(self.height)]

    def values(self):
        is_constant = self.random.random() < 0.1
        growth = self.pick([1, 1, 0.6, 1.5])
        means = [self._positive(0, self.pick([0, 1])) for _ in range(self.height)]

        def cell(r, c):
            if (r, c) in self.gaps:
                return self.pick([ERROR, 5, None] if (r, c) in self.zeros else [None, ""])
            return (
                self.unit * means[r] * (1 if is_constant else growth**c * self._positive(-0.2, 0.2))
            )

        return self._grid(cell)

    def claims(self):
        if self.function == "PARTIAL_CREDIBILITY":
            return self._grid(lambda *at: None if at in self.gaps else self._positive(0, 3))
        return self.values()

    def weights(self):
        def cell(*at):
            return 0 if at in self.zeros else None if at in self.gaps else self._positive(0, 4)

        return self._grid(cell) if self.is_weighted else None

    def groups(self):
        labels = self.pick([self.random.sample, lambda pool, k: self.random.choices(pool, k=k)])(
            LABELS, self.height
        )
        return self.pick([[labels], *[[[label] for label in labels]] * 3])

    def item(self):
        return self.pick(
            {
                "BS_CREDIBILITY": ["Group", "weight", "MEAN", "z", "Premium", "rmse", "Note"],
                "BS_PARAMETERS": [
                    "collective",
                    "Exposure_mean",
                    "raw-between",
                    "K",
                    "Groups",
                    "note",
                ],
                "BS_ANOVA": ["ssb", "DF within", "F", "p value", "Critical F"],
            }[self.function]
        )

    def method(self):
        if self.function.startswith("BS_"):
            return self.pick(["unbiased", "Iterative"])
        return self.pick(
            [
                "prgm",
                "CGM",
                "ms",
                "ls",
                "Least sensitive",
                "posterior-regret",
                "conditional gamma minimax",
            ]
        )

    def collective(self):
        manual = [[self.unit * self._positive(0, 1)] for _ in range(self.height)]
        return self.pick(["Credibility", "exposure", self.unit, manual])

    def within(self):
        return self.pick(["poisson", 0, self.unit**2 * self._positive(0, 3), None])

    def between(self):
        return self.pick([0, self.unit**2 * self._positive(), None, None])

    def level(self):
        return self.pick([0.5, 0.9, 0.999])

    def shape(self):
        return self.pick(
            [self._positive(-1.5, 0.3), 2 + self._positive(-1, 1), self._positive(1, 4)]
        )

    def alpha_high(self):
        return self.drawn["alpha_low"] + self.pick([0, self._positive(), self._positive(1, 3)])

    def beta(self):
        return self.unit * self._positive(-1, 2)

    def beta_high(self):
        return self.drawn["beta_low"] + self.pick([0, self.beta(), 1000 * self.beta()])

    def principle(self):
        return self.pick(["net", "Weighted", "log", "entropy", "scale invariant"])

    def loss(self):
        return self.pick(["scale-invariant", "Scale_Invariant", "squared"])

    def hyperprior(self):
        return self.pick([1, 2, 3, "2", "Decreasing", "uniform", "increasing"])

    def _line(self, cells, *, is_row):
        line = [self.pick(cells) for _ in range(self.height)]
        return (
            self.pick([line[0], [line] if is_row else [[cell] for cell in line]])
            if line[0] is not None
            else [[None]]
        )

    def counts(self):
        classes = ["0+", "1+", "4+"] if self.function == "INFLATED_PMF" else []
        return self._line([0, 0, 1, 1, 2, 3, 40, None, *classes], is_row=self.random.random() < 0.7)

    def dates(self):
        return [[self.random.randint(43_000, 44_500)] for _ in range(self.width)]

    def changes(self):
        return [[self.pick([-0.1, 0, 0.05, 0.4])] for _ in range(self.width)]

    def term(self):
        return self.pick([1, 6, 12, 30])

    def years(self):
        if self.function == "ON_LEVEL":
            return self._line([2016, 2018, 2019, 2020, 2021, 2024, None], is_row=False)
        return self._line([0, 1, 2, 3, 0.25, 7.5, 30, None], is_row=False)

    def rate(self):
        return self.drawn["shape"] * self._positive(0, 1.5)

    def omega_i(self):
        return self.pick([0, 1e-6, 0.03, 0.3])

    def linex(self):
        return self.pick([0, 1e-7, -0.01, 0.5, -0.9, 3]) * self.drawn["rate"]

    def estimator(self):
        return self.pick(["credibility", "Bayes"])

    def basis(self):
        if self.function == "ON_LEVEL":
            return self.pick(["Earned", "written"])
        return self.pick(["relative", "frequency", "Balanced"])

    def i(self):
        return self.pick([0, 2])

    def j(self):
        return self.pick([1, 3])

    def tolerance(self):
        return self._positive(-3, -0.1)

    def standard(self):
        return self._positive(1, 3)

    probability = level
    alpha = alpha_low = severity_cv = dispersion = _positive
    theta = c = beta_low = beta
    omega_j = omega_i


def with_flaw(arguments, random):
    """The arguments with one cell replaced, a row or a column of headings added, or a row lost."""
    arguments = copy.deepcopy(arguments) or [None]
    place = random.choice([0, random.randrange(len(arguments)), random.randrange(len(arguments))])
    if not isinstance(arguments[place], list):
        arguments[place] = [[arguments[place]]]
    rows, kind = arguments[place], random.random()
    if kind < 0.7:
        random.choice(rows)[random.randrange(len(rows[0]))] = random.choice(FLAWS)
    elif kind < 0.9:
        first, words = random.choice([1, 1399, 2020]), random.random() < 0.3
        for table in (
            t
            for t in arguments[:3]
            if isinstance(t, list) and len(t) == len(rows) and t is not rows
        ):
            _add_headings(table, first, words, above=kind < 0.8)
        _add_headings(rows, first, words, above=kind < 0.8)
    else:
        arguments[place] = rows[1:] or rows * 2
    return arguments


def _add_headings(rows, first, words, *, above):
    if above:
        rows.insert(0, ["Group" if words else first + k for k in range(len(rows[0]))])
    else:
        for k, row in enumerate(rows):
            row.insert(0, "Name" if words else first + k)
