"""`pdf`, `cdf` and `quantile` of a named law, as formulas.

Sound because a law's formula is used only where its parameters are proved to lie in their ranges, and only on the
support, unless the point is proved to lie there.
"""

from symderiv.algebra.operators import OF_LAW
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts, infinity, num
from symderiv.functions import unfolded
from symderiv.laws import AUTHORED, law_of
from symderiv.laws.authored import total
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart, between, counting

_LONGEST_WRITTEN_OUT = 12
_WORK_FOR_A_BRANCH = 150


def formula(node: Term, prover: Prover) -> Term | None:
    if node.op not in OF_LAW or node.args[0].op != "law" or not has_value(node, prover):
        return None
    named, x = node.args
    if node.op == "quantile":
        return _quantile(named, x, prover)
    record = law_of(named)
    if node.op == "pdf":
        value = record.density and record.pdf_anywhere(x, record.density(x))
    elif x.op == "quantile" and x.args[0] == named and not record.discrete:
        return x.args[1]
    else:
        inside = _cdf(named, x, prover)
        value = inside and record.cdf_anywhere(x, inside)
    if value is None:
        return None
    value = _on_its_branch(unfolded(value), prover)
    if named.value in AUTHORED and not prover.defined(value):
        return None
    return prover.rewrote(f"the {'distribution function' if node.op == 'cdf' else 'density'} of {named}", node, value)


def has_value(node: Term, prover: Prover) -> bool:
    named, x = node.args
    if not (is_law(named, prover) and prover.defined(x)):
        return False
    record = law_of(named)
    if node.op != "quantile":
        return named.value not in AUTHORED or node.op == "cdf" or formula_is_defined(named, x, prover)
    ends = (("gt", "ge", 0, record.lower), ("lt", "le", 1, record.upper))
    return all(
        prover.proves(call(strict if record.discrete or infinity(end) else weak, x, edge))
        for strict, weak, edge, end in ends
    )


def formula_is_defined(named: Term, x: Term, prover: Prover) -> bool:
    record = law_of(named)
    return record.density is not None and prover.defined(record.pdf_anywhere(x, record.density(x)))


def is_law(named: Term, prover: Prover) -> bool:
    """Are the parameters proved to lie in their ranges? An author's own density must be shown to be one."""
    record, authored = law_of(named), named.value in AUTHORED
    parameters = [end for end in named.args[0].args[2:] if not infinity(end)] if authored else named.args
    if not all(map(prover.defined, parameters)) or not all(is_integer(count, prover) for count in record.whole):
        return False
    return all(map(prover.proves, record.requires)) and (not authored or _is_normalised(named, prover))


def _is_normalised(named: Term, prover: Prover) -> bool:
    weight, x, lower, upper = apart(total(named), prover).args
    is_discrete = law_of(named).discrete
    inside = counting(prover, x, lower, upper) if is_discrete else between(prover, x, lower, upper, strict=True)
    if not (inside.defined(weight) and inside.proves(call("ge", weight, 0))):
        return False
    return prover.defined(total(named)) and prover.proves(call("eq", total(named), 1)) is not None


def decided(test: Term, prover: Prover) -> bool | None:
    """The truth of a relation that has a value, if cheap methods show it to be the same throughout the context."""
    if test.op in ("and", "or"):
        stops, is_open = test.op == "or", False
        for part in test.args:
            if (truth := decided(part, prover)) is stops:
                return stops
            if truth is None:
                is_open, prover = True, prover.under(*conjuncts(negation(part) if stops else part))
        return None if is_open else not stops
    if test.op == "eq" and test.args[0] == call("floor", test.args[1]) and is_integer(test.args[1], prover):
        return True
    for truth, relation in ((True, test), (False, negation(test))):
        with prover.budget.at_most(_WORK_FOR_A_BRANCH):
            if prover.quickly(relation):
                return truth
    return None


def _on_its_branch(value: Term, prover: Prover) -> Term:
    if value.op != "piecewise":
        return value
    kept: list[Term] = []
    for branch, test in zip(value.args[::2], value.args[1::2], strict=True):
        truths = {part: decided(part, prover) for part in conjuncts(test)}
        if False not in truths.values():
            open_parts = [part for part, truth in truths.items() if truth is None]
            kept += [_on_its_branch(branch, prover), open_parts[0] if len(open_parts) == 1 else Term("and", open_parts)]
            if not open_parts:
                break
    return kept[0] if kept[1:] == [TRUE] else Term("piecewise", kept) if kept else value


def _cdf(named: Term, x: Term, prover: Prover) -> Term | None:
    record = law_of(named)
    last = x if not record.discrete or is_integer(x, prover) else call("floor", x)
    if named.value in AUTHORED:
        return total(named).with_args([*named.args[0].args[:3], last])
    if record.discrete and record.density and last.op == "num" and 0 <= last.value <= _LONGEST_WRITTEN_OUT:
        return Term("add", [ZERO, *(record.density(num(k)) for k in range(int(last.value) + 1))])
    return record.cdf and record.cdf(last)


def _quantile(named: Term, chance: Term, prover: Prover) -> Term | None:
    record, node = law_of(named), call("quantile", named, chance)
    is_inverse = chance.op == "cdf" and chance.args[0] == named and named.value not in AUTHORED and not record.discrete
    if is_inverse and all(map(prover.quickly, record.support(chance.args[1]))):
        return chance.args[1]
    if record.quantile and prover.defined(value := record.quantile(chance)):
        return prover.rewrote(f"the quantile function of {named}", node, _on_its_branch(value, prover))
    return None
