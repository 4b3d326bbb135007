"""The last stage of the search. What Hypothesis draws varies with its version, so nothing before it depends on it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term, num
from symderiv.cache_folder import cache_folder
from symderiv.evaluation.point import Key
from symderiv.provers.search.counterexample import Failure, Search
from symderiv.provers.search.space import seeded

_EXAMPLES = 60


def by_hypothesis(search: Search, work: int) -> Failure | None:
    space, limit = search.space, search.meter.used + work
    if not search.held or not space.scalars:
        return None
    from hypothesis import HealthCheck, Phase, Verbosity, configuration, given, settings, strategies

    configuration.set_hypothesis_home_dir(cache_folder() / "hypothesis")  # else it writes into the user's folder
    drawn: list[Any] = []

    @settings(
        max_examples=_EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    @given(strategies.tuples(*(_values(space.domains[name]) for name in space.scalars)))
    def draw(values: tuple[Fraction, ...]) -> None:
        drawn.append(values)

    draw()
    choose = seeded(6)
    admitted: Iterator[dict[Key, Term]] = (
        {
            (name, ()): num(value)
            for name, value in zip(space.scalars, values, strict=True)
            if value in space.domains[name]
        }
        for values in drawn
    )
    points = ((space.completed(values, choose, wide=True), None) for values in admitted)
    return search.among(points, limit - search.meter.used, count=False)


def _values(domain: Domain) -> Any:
    from hypothesis import strategies

    if domain.values is not None:
        return strategies.sampled_from(domain.values)
    if domain.integer:
        ends = (None if end is None else int(end) for end in (domain.lower, domain.upper))
        return strategies.integers(*ends).map(Fraction)
    lower, upper = (None if end is None or abs(end) > 10**300 else float(end) for end in (domain.lower, domain.upper))
    return strategies.floats(lower, upper, allow_nan=False, allow_infinity=False).map(lambda x: Fraction(repr(x)))
