"""In which order to factorise the joint distribution.

Every order is valid. In a good one each variable depends on few earlier ones, and the conditional moments that are
written are the factors themselves, so that little is left for Bayes' rule.
"""

from collections.abc import Iterable
from functools import cache

from symderiv.algebra.term import sym
from symderiv.provers.events.translation import Translation
from symderiv.provers.moments.independence import Independences
from symderiv.provers.randomness import Unsupported

Names = frozenset[str]
_LONGEST = 9
_GIVEN_WEIGHT, _UNREACHABLE = 3, 50


class Dependence:
    """Conditional independence among the translated variables, by name."""

    def __init__(self, translation: Translation) -> None:
        self._variables = variables = translation.variables
        functions = {name: v.arguments for name, v in variables.items() if v.arguments is not None}
        self._independences = Independences(
            translation.independences, {sym(name): frozenset(map(sym, parts)) for name, parts in functions.items()}
        )
        self.independent, self.determined = cache(self._independent), cache(self._determined)

    def parents(self, targets: Names, known: Iterable[str], kept: Names = frozenset()) -> Names:
        """A part of what is known, given which the targets are independent of the rest. The last are dropped first."""
        candidates = sorted(known, key=lambda name: self._variables[name].arguments is None)[::-1]
        parents = frozenset(candidates)
        for name in candidates:
            if name not in kept and self.independent(targets, frozenset([name]), parents - {name}):
                parents -= {name}
        return parents

    def _independent(self, left: Names, right: Names, given: Names) -> bool:
        return self._independences.hold(map(sym, left), map(sym, right), map(sym, given))

    def _determined(self, known: Names) -> Names:
        return frozenset(term.value for term in self._independences.determined(frozenset(map(sym, known))))


def chained(translation: Translation) -> list[str]:
    """The variables that are conditioned on, or whose values restrict one another. The others come last, together."""
    variables = translation.variables
    names = {name for bar in translation.conditionings for name in bar.known | bar.observed}
    names |= {name for name, variable in variables.items() if variable.event is not None}
    restricted = [translation.depends(given) for given in translation.givens]
    restricted += [variables[name].arguments or frozenset() for name in names]
    names |= {name for group in restricted for name in group if variables[name].values}
    if len(names) > _LONGEST:
        raise Unsupported
    return sorted(names, key=lambda name: (len(variables[name].arguments or ()), name))


def best_order(
    translation: Translation, dependence: Dependence, names: list[str], claim_weight: int
) -> tuple[str, ...]:
    """By dynamic programming over the sets of earlier variables."""
    variables, bars = translation.variables, list(dict.fromkeys(translation.conditionings))

    def cost(name: str, earlier: Names) -> int:
        total = 2 ** len(dependence.parents(frozenset([name]), (other for other in names if other in earlier)))
        general = frozenset(other for other in earlier if not variables[other].values)
        if (arguments := variables[name].arguments) is not None:
            # A function of a general variable has no conditional law to speak of after it.
            total += _UNREACHABLE * len(arguments & general) * (arguments <= set(names))
            total += sum(bool(variables[other].values) for other in arguments - earlier)
        for bar in bars:
            weight = _GIVEN_WEIGHT if bar.is_given else claim_weight
            unknown = earlier - dependence.determined(bar.known) - bar.observed
            if name in bar.known and not variables[name].values:
                total += _UNREACHABLE * weight * len(unknown)
            elif name in bar.known | bar.observed:
                total += weight * (len(unknown) + len(unknown & bar.targets))
            elif name in bar.targets and bar.is_given:
                total += len(unknown - bar.targets)
        return int(total)

    @cache
    def best(chosen: Names) -> tuple[int, tuple[str, ...]]:
        options = []
        for name in reversed([name for name in names if name in chosen]):
            before, order = best(chosen - {name})
            options.append((before + cost(name, chosen - {name}), (*order, name)))
        return min(options, key=lambda option: option[0], default=(0, ()))

    translation.prover.budget.spend(2 ** len(names) // 4)
    return best(frozenset(names))[1]
