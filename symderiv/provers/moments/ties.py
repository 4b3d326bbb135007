"""Variables whose tails the givens may settle, because they are tied to variables with a declared law.

`u >= exp(x^2)` does that, and so does a correlation of 1. Any given that names both counts as a tie, unless it says
that they are independent or uncorrelated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import LOGICAL, operator
from symderiv.algebra.term import ZERO, Term
from symderiv.provers.moments.premises import Premises, unquantified
from symderiv.provers.randomness import AVERAGES, DECLARATIONS, parts_of, variables


@dataclass(frozen=True)
class Tie:
    terms: tuple[Term, ...]  # the functions of settled variables beside which the variable stands
    is_compressed: bool  # does it stand within a function, such as `log`, so that it may be far larger than they?


def ties(declared: set[str], premises: Premises) -> Iterator[tuple[str, Tie]]:
    """Each variable that is tied to those with these names, directly or through one that came before."""
    context, settled = premises.context, set(declared)
    definitions = {given for *_, given in premises.definitions.values()}
    bodies = [unquantified(given)[0] for given in premises.givens if given not in definitions]
    pending = [premises.with_definitions(body) for body in bodies if not _is_no_tie(body)]
    while (given := next((given for given in pending if given.free & settled), None)) is not None:
        pending.remove(given)
        names = sorted(given.free & context.random_names - declared)
        for name in names:
            terms = tuple(_functions_of(given, (settled - {name}), premises))
            if terms:
                yield name, Tie(terms, _is_compressed(given, name))
        settled.update(names)


def _is_no_tie(given: Term) -> bool:
    if given.op == "or":
        return all(_is_no_tie(part) or not part.has(*AVERAGES) for part in given.args) and given.has(*AVERAGES)
    is_uncorrelated = given.op == "eq" and given.args[0].op == "Cov" and given.args[1] == ZERO
    is_plain = is_uncorrelated and all(part.op in ("sym", "idx") for part in parts_of(given.args[0])[0])
    return is_plain or given.op in DECLARATIONS


def _functions_of(term: Term, names: set[str], premises: Premises) -> Iterator[Term]:
    """The largest parts that vary with these variables and with no other."""
    members = {member.value for member in variables(term, premises.context)}
    is_number = term.op not in LOGICAL and not operator(term.op).part
    if members and members <= names and is_number and not term.has(*AVERAGES):
        yield term
    else:
        for arg in term.args:
            yield from _functions_of(arg, names, premises)


def _is_compressed(term: Term, name: str) -> bool:
    if name not in term.free or term.op in ("sym", "idx"):
        return False
    is_power = term.op == "pow" and (rational(term.args[1]) or 0) >= 1
    is_scaled = term.op == "div" and name not in term.args[1].free
    keeps_size = term.op in ("add", "neg", "mul", "abs", "sum", *AVERAGES, *LOGICAL) or operator(term.op).part
    return not (is_power or is_scaled or keeps_size) or any(_is_compressed(arg, name) for arg in term.args)
