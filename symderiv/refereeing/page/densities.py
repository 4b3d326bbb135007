"""The rules of densities that go beyond conditioning: marginals, independence and expectations."""

import re
from collections import Counter
from collections.abc import Iterator

from symderiv.algebra.term import ONE, OO, Term, call, sym
from symderiv.readers.manuscript.syntax import is_capital, letter, names_in, spelled, under_density

_SPACE = re.compile(r"\\mathcal|\\mathbb\{R|\\Omega$")


def factorised(independence: Term, node: Term) -> Term | None:
    """The density of independent variables, and that of one given another."""
    members = {member.value.lower() for member in independence.args if member.op == "sym"}
    items = [*node.args[0].args, *node.args[1].args] if node.op == "density" else []
    subjects = [(item if item.op == "sym" else item.args[0] if len(item.args) == 2 else ONE).value for item in items]
    letters = {str(subject).lower() for subject in subjects}
    bounds = {name for item in items if item.args for name in names_in(item.args[-1]) if is_capital(name)}
    if len(items) < 2 or len(letters) < len(items) or not letters <= members or bounds:
        return None
    parts = [node.with_args([Term("group", [item]), Term("group"), *node.args[2:]]) for item in node.args[0].args]
    return Term("mul", parts) if len(parts) > 1 else parts[0]


def marginal(node: Term) -> Term | None:
    """Once the conditional densities are written as joint ones, just one may have the variable."""
    if not _is_total(node):
        return None
    body, variable = node.args[:2]
    if body.op == node.op and body.value and not marginal(body):  # the order of two sums is free
        inner = marginal(node.with_args([body.args[0], *node.args[1:]]))
        return inner and body.with_args([inner, *body.args[1:]])
    body = body.rewrite(lambda part: marginal(part) or part)
    joints: Counter[tuple[str, frozenset[Term], tuple[Term, ...]]] = Counter()
    others: list[Term] = []
    for factor, power in _factors(body, 1):
        if factor.op == "density":
            outcome, condition, *indices = factor.args
            joints[factor.value, frozenset(outcome.args + condition.args), tuple(indices)] += power
            joints[factor.value, frozenset(condition.args), tuple(indices)] -= power
        elif variable in factor.walk():
            return None
        else:
            others.append(factor if power > 0 else ONE / factor)
    moving = [key for key, power in joints.items() if power and any(variable in item.walk() for item in key[1])]
    if len(moving) != 1 or joints[moving[0]] != 1:
        return None
    name, items, own = moving[0]
    gone = [item for item in items if variable in item.walk()]
    if len(gone) != 1 or not (gone[0] == variable or (gone[0].op == "eq" and gone[0].args[1] == variable)):
        return None
    joints[moving[0]] -= 1
    joints[name, items - set(gone), own] += 1
    for (name, items, own), power in joints.items():
        density = Term("density", [Term("group", sorted(items, key=repr)), Term("group"), *own], name)
        others += [density if power > 0 else ONE / density] * abs(power) if items else []
    return Term("mul", others) if len(others) > 1 else others[0] if others else ONE


def as_expectation(node: Term, whole: Term) -> Term | None:
    """A sum or integral against a density, in the spelling that the page has for that expectation."""
    if not _is_total(node):
        return None
    body, variable = node.args[:2]
    factors = list(_factors(body, 1))
    labels = {part for part in whole.walk() if part.op == "under"}
    for place, (factor, power) in enumerate(factors):
        rest = [other if sign > 0 else ONE / other for other, sign in (*factors[:place], *factors[place + 1 :])]
        mean = Term("mul", rest) if len(rest) > 1 else rest[0] if rest else ONE
        is_density = power > 0 and factor.op == "density" and factor.args[0].args == (variable,)
        if is_density and (label := under_density(factor)) in labels:
            return Term("E", [mean, label])
        subject = _subject_of(factor, variable) if power > 0 else None
        if subject is not None and subject in whole.walk() and subject not in mean.walk() and not mean.has("density"):
            return call("E", mean.rewrite(lambda part, new=subject: new if part == variable else part))  # type: ignore[misc]
    return None


def _subject_of(factor: Term, point: Term) -> Term | None:
    """The X of f_X(x), P(X = x) and p(x)."""
    if (
        factor.op == "apply"
        and factor.args == (point,)
        and (found := re.fullmatch(r"[fp]_\{([A-Z])\}\(\)", factor.value))
    ):
        return sym(found[1])
    if factor.op != "density" or factor.args[1].args or len(factor.args[0].args) != 1 or factor.value not in "pP":
        return None
    (item,) = factor.args[0].args
    if item.op == "eq" and item.args[1] == point and item.args[0].op in ("sym", "idx"):
        return item.args[0]
    return sym(point.value.upper()) if item == point and point.op == "sym" and len(point.value) == 1 else None


def _is_total(node: Term) -> bool:
    """Does it run over all the values of its variable?"""
    if node.op not in ("integral", "sum") or not node.value:
        return node.op == "integral" and node.args[2:] == (-OO, OO)
    own = letter(node.args[1].value).lower()
    return node.value == spelled(node.args[1]) or bool(_SPACE.match(node.value)) or node.value.lower() == own


def _factors(term: Term, power: int) -> Iterator[tuple[Term, int]]:
    if term.op in ("mul", "div"):
        for place, part in enumerate(term.args):
            yield from _factors(part, -power if term.op == "div" and place else power)
    else:
        yield term, power
