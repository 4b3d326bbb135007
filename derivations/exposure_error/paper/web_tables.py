"""Web Tables 1-3: do the printed numbers agree with each other, each standing for all that rounds to it?"""

from collections.abc import Iterator, Mapping, Sequence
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


d.together("wt1.ci", [centred(*row) for row in REGRESSIONS.items()], "Each estimate is the middle of its interval")


def by_column(table: Table, places: int) -> Iterator[tuple[str, str, list[str], list[str]]]:
    """For each scenario and column: the empirical value with the approximations, and their differences."""
    for scenario, columns in table.items():
        for column, printed in zip(COLUMNS, columns, strict=True):
            empirical, *rest = printed.split()
            yield scenario, column, [to_places(places, value) for value in (empirical, *rest[::2])], rest[1::2]


def differences(id: str, table: Table, places: int) -> Iterator[Any]:
    for scenario, column, (empirical, *approximations), per_cents in by_column(table, places):
        a = d.rounded(empirical)
        numbers = [(100 * (d.rounded(b) / a - 1), shown) for b, shown in zip(approximations, per_cents, strict=True)]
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

d.together(
    "wt3.differences", differences("wt3.differences", STANDARD_ERRORS, 3), "The differences of the standard errors"
)
