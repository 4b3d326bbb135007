"""Web Tables 1-3: do the printed numbers agree with each other, each standing for all that rounds to it?"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from sympy import Expr, Rational

from exposure_error.paper.notation import d, theta
from exposure_error.paper.section_4_4_2_no_validation import eq19, eq20, sign, theta_others
from exposure_error.paper.web_table_numbers import COLUMNS, EFFECTS, REGRESSIONS, STANDARD_ERRORS, TRUE_EFFECTS

d.section(
    "Web Tables 1–3",
    "A printed number stands for all that rounds to it. Numbers agree if one choice of the unrounded values gives "
    "them all.",
)


Table = Mapping[str, Sequence[str]]


def to_places(places: int, printed: str) -> str:
    """The tables drop some trailing zeros."""
    return f"{Decimal(printed):.{places}f}"


def centred(term: str, regressions: str) -> Any:
    triples = [[to_places(3, number) for number in regression.split()] for regression in regressions.split("|")]
    numbers = [((d.rounded(lower) + d.rounded(upper)) / 2, estimate) for estimate, lower, upper in triples]
    return d.printed(f"wt1.ci.{term}", numbers, term)


def typeset(number: str) -> str:
    return number.replace("-", "−")


middles = {term: centred(term, regressions) for term, regressions in REGRESSIONS.items()}
d.table(
    "wt1",
    ["Term", "O₃, Berkson-like", "O₃, linear-like", "PM₂.₅, Berkson-like", "PM₂.₅, linear-like"],
    [
        [term, *(("{} ({}, {})".format(*typeset(one).split()), middles[term]) for one in regressions.split("|"))]
        for term, regressions in REGRESSIONS.items()
    ],
    "Regression coefficients with their 95% confidence intervals, as printed.",
    label="Web Table 1",
)
d.together("wt1.ci", middles.values(), "Each estimate is the middle of its interval")


def by_column(table: Table, places: int) -> Iterator[tuple[str, str, list[str], list[str]]]:
    """For each scenario and column: the empirical value with the approximations, and their differences."""
    for scenario, columns in table.items():
        for column, printed in zip(COLUMNS, columns, strict=True):
            empirical, *rest = printed.split()
            yield scenario, column, [to_places(places, value) for value in (empirical, *rest[::2])], rest[1::2]


def differences(id: str, table: Table, places: int) -> Iterator[Any]:
    for scenario, column, (empirical, *approximate), per_cents in by_column(table, places):
        a = d.rounded(empirical)
        numbers = [(100 * (d.rounded(b) / a - 1), shown) for b, shown in zip(approximate, per_cents, strict=True)]
        yield d.printed(f"{id}.{scenario}_{column}", numbers, f"{scenario}, {column}")


# For each scenario, the rows of effects, each over the four columns.
rows = {
    scenario: list(zip(*(values for name, _, values, _ in by_column(EFFECTS, 2) if name == scenario), strict=True))
    for scenario in EFFECTS
}
true_effects = [Rational(effect) for effect in TRUE_EFFECTS]
with_eq19 = {scenario: effects[2:] for scenario, effects in rows.items() if len(effects) == 5}

sums = [
    d.printed(f"wt2.sums.{scenario}", [(sum(map(d.rounded, row[:3])), row[3]) for row in effects], scenario)
    for scenario, effects in rows.items()
]
d.together("wt2.sums", sums, "The cumulative effect is the sum of the lags")
d.together("wt2.differences", differences("wt2.differences", EFFECTS, 2), "The differences in per cent")

factor = d.symbol("table_factor", "> 0", "the ratio R²/γ₁ of one scenario", latex="K")
proportional = [
    d.printed(
        f"wt2.eq20.{name}",
        [(factor * true, shown) for true, shown in zip(true_effects, effects[-1], strict=True)],
        name,
    )
    for name, effects in rows.items()
]
d.together("wt2.eq20", proportional, "The row of Eq.20 is one multiple of the true effects")

means = [
    d.printed(
        f"wt2.mean.{scenario}",
        [((d.rounded(plus) + d.rounded(minus)) / 2, middle) for plus, minus, middle in zip(*effects, strict=True)],
        scenario,
    )
    for scenario, effects in with_eq19.items()
]
d.erratum(
    d.together("wt2.mean", means, "The row of Eq.20 is the mean of the two rows of Eq.19"),
    "In three scenarios it is not, by more than rounding allows. The gaps are at most 0.045 and change no conclusion.",
    fails=["MLL2", "ALL1", "ALL2"],
    severity="slip",
)
d.identity(
    "wt2.mean.corrected",
    (eq19.subs(sign, 1) + eq19.subs(sign, -1)).doit() / 2,
    eq20.doit(),
    "The formulas are so related",
)


def by_formula(plus: Sequence[str], minus: Sequence[str], middle: Sequence[str]) -> Iterator[tuple[Expr, str]]:
    """Eq.19 and Eq.20 at the three lags, beside their printed values."""
    for place, true in enumerate(true_effects[:3]):
        at_lag = {theta: true, theta_others: true_effects[3] - true}
        yield eq19.doit().subs({**at_lag, sign: 1}), plus[place]
        yield eq19.doit().subs({**at_lag, sign: -1}), minus[place]
        yield eq20.doit().subs(at_lag), middle[place]


recovered = [d.printed(f"wt2.recover.{name}", list(by_formula(*effects)), name) for name, effects in with_eq19.items()]
d.erratum(
    d.together("wt2.recover", recovered, "One R² and one slope give a scenario's rows of Eq.19 and Eq.20"),
    "No such pair exists in four scenarios. The text does not say that one pair served all lags, so inputs that "
    "differ by lag may be the cause.",
    fails=["MLL2", "MLL4", "ALL1", "ALL2"],
    severity="condition",
)
d.together("wt2.recover.conditional", ["wt2.recover.MLL1", "wt2.recover.MLL3"], "It holds in the other two scenarios")


def laid_out(id: str, table: Table, headings: Callable[[str], list[Any]]) -> Iterator[list[Any]]:
    """For each scenario, the empirical row; then each approximation, with its difference in brackets."""
    for scenario, columns in table.items():
        numbers = {f"{id}.{scenario}_{name}": typeset(one).split() for name, one in zip(COLUMNS, columns, strict=True)}
        yield [scenario, "Empirical", *((printed[0], check) for check, printed in numbers.items())]
        for row, heading in enumerate(headings(scenario), 1):
            cells = [(f"{printed[2 * row - 1]} ({printed[2 * row]}%)", check) for check, printed in numbers.items()]
            yield ["", heading, *cells]


def approximations(scenario: str) -> list[Any]:
    if scenario not in with_eq19:
        return ["Web Appendix 3", ("Eq.20", f"wt2.eq20.{scenario}")]
    signed = [(f"Eq.19, {sign}", f"wt2.recover.{scenario}") for sign in "+−"]
    return ["Web Appendix 3", *signed, ("Eq.20", f"wt2.mean.{scenario}")]


HEADINGS = ["Error", "Quantity", "Lag 0", "Lag 1", "Lag 2", "Lags 0–2"]
d.table(
    "wt2",
    HEADINGS,
    [["None", "True", *TRUE_EFFECTS], *laid_out("wt2.differences", EFFECTS, approximations)],
    "Effects × 1000, as printed, and how far each approximation is from the empirical one.",
    label="Web Table 2",
)
checked = list(differences("wt3.differences", STANDARD_ERRORS, 3))
d.table(
    "wt3",
    HEADINGS,
    list(laid_out("wt3.differences", STANDARD_ERRORS, lambda scenario: ["Approximate"])),
    "Standard errors × 1000, as printed, and how far each approximation is from the empirical one.",
    label="Web Table 3",
)
d.together("wt3.differences", checked, "The differences of the standard errors")
