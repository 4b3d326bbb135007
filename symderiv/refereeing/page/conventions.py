"""What every reader takes for granted: a bar is a mean, a density integrates to 1, a law has its formulas."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import ONE, OO, PI, Term, call, fresh, num, sym
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.laws import law_of
from symderiv.readers.manuscript.page.laws import family_of, parameter_count, readings_of
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, is_capital, letter, names_in, spelled, under_density
from symderiv.refereeing.page.rules import Rule

_ANY = Term("and")
_SPACE = re.compile(r"\\mathcal|\\mathbb\{R|\\Omega$")


def conventions(step: PageStep) -> Iterator[Rule]:
    whole = Term("and", [step.relation, *(side for fact in (*step.near, *step.facts) for side in fact.sides)])
    defined = {fact.sides[0] for fact in (*step.near, *step.facts) if not fact.distant}
    yield from (rule for rule in _statistics(step.relation, whole) if rule.old not in defined)
    for given in (given for given in step.givens if given.relation and given.relation.op == "independent"):
        source = replace(given, relation=None)
        yield Rule(_ANY, _ANY, (source,), change=partial(_factorised, given.relation))
    if whole.has("density") and whole.has("integral", "sum"):
        yield _rule("a density sums or integrates to its marginal", _marginal)
    if step.relation.has("E") and step.relation.has("integral", "sum") or step.role is not Role.STEP and whole.has("E"):
        yield _rule("an expectation is an average by the density", lambda node: _as_expectation(node, whole))
    if any("^{-1}" in name for name in names_in(whole)):
        yield _rule("a function undoes its inverse", _undone)
    for reading in (0, -1):
        yield _rule("a law's name stands for its density", lambda node, at=reading: _named_density(node, at, step))  # type: ignore[misc]
    for given in step.givens:
        if given.relation and given.relation.op == "distributed":
            subject, *laws = given.relation.args
            for law in laws:
                source = replace(given, relation=None, words=f"{spelled(subject)} ~ {law}, within its support")
                for anywhere in (False, True):
                    change = _OfLaw(subject, law, step, anywhere).change
                    yield Rule(_ANY, _ANY, (source,), is_forward=law == laws[0] and not anywhere, change=change)


def _rule(words: str, change: Callable[[Term], Term | None]) -> Rule:
    return Rule(_ANY, _ANY, (Hypothesis(None, Status.PRESUMED, words=words),), change=change)


def _statistics(relation: Term, whole: Term) -> Iterator[Rule]:
    """Means, variances and covariances of the families that are summed."""
    ranges: dict[str, tuple[Term, ...]] = {}
    for series in (node for term in (relation, whole) for node in term.walk() if node.op == "sum" and not node.value):
        for member in series.args[0].walk():
            if member.op == "idx" and member.args == series.args[1:2] and series.args[2] == ONE:
                ranges.setdefault(member.value.removesuffix("_{#}"), series.args[1:])
    names = names_in(whole)

    def average(letter: str, body: Callable[[Term], Term], less: int) -> Term:
        index, lower, upper = ranges[letter]
        return call("sum", body(index), index, lower, upper) / (upper - less if less else upper)

    def member(letter: str, index: Term) -> Term:
        return Term("idx", [index], f"{letter}_{{#}}")

    def deviation(letter: str, index: Term) -> Term:
        return member(letter, index) - sym(rf"\bar{{{letter}}}")

    for one in ranges:
        if (bar := rf"\bar{{{one}}}") in names:
            source = Hypothesis(None, Status.PRESUMED, words=f"{bar} is the mean of the {one}_i")
            yield Rule(sym(bar), average(one, lambda i, x=one: member(x, i), 0), (source,), is_forward=True)  # type: ignore[misc]
        for other in ranges:
            name = f"s_{{{one}}}" if one == other else f"s_{{{one}{other}}}"
            for less in (1, 0) if name in names else ():
                body = average(one, lambda i, x=one, y=other: deviation(x, i) * deviation(y, i), less)  # type: ignore[misc]
                words = f"{name}{'^2' * (one == other)} is a sample moment with the divisor n{' - 1' * less}"
                source = Hypothesis(None, Status.PRESUMED, words=words)
                yield Rule(sym(name) ** 2 if one == other else sym(name), body, (source,), is_forward=bool(less))


def _factorised(independence: Term, node: Term) -> Term | None:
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


def _undone(node: Term) -> Term | None:
    inner = node.args[0] if node.op == "apply" and len(node.args) == 1 else node
    if inner is node or inner.op != "apply" or len(inner.args) != 1:
        return None
    short, long = sorted([node.value, inner.value], key=len)
    return inner.args[0] if long == short.replace(CALLED, "^{-1}" + CALLED) else None


def _marginal(node: Term) -> Term | None:
    """Once the conditional densities are written as joint ones, just one may have the variable."""
    if not _is_total(node):
        return None
    body, variable = node.args[:2]
    if body.op == node.op and body.value and not _marginal(body):  # the order of two sums is free
        inner = _marginal(node.with_args([body.args[0], *node.args[1:]]))
        return inner and body.with_args([inner, *body.args[1:]])
    body = body.rewrite(lambda part: _marginal(part) or part)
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


def _as_expectation(node: Term, whole: Term) -> Term | None:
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
            return Term("E", [mean, label])  # type: ignore[list-item]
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


def _named_density(node: Term, reading: int, step: PageStep) -> Term | None:
    """`N(x; m, v)`, within the support."""
    family = family_of(node) if node.op == "apply" else None
    if family is None or len(node.args) != parameter_count(family) + 1 or node.has("opaque"):
        return None
    point, *parameters = node.args
    matrices = {name for name in names_in(node) if name in step.notation.seem_matrices or r"\mathbf" in name}
    if family == "Normal" and (matrices or node.has("identity") or any(map(is_capital, names_in(parameters[1])))):
        return _normal_density(point, parameters, step)
    record = law_of(readings_of(family, tuple(parameters))[reading])
    return record.density(point) if record.density and not matrices else None


def _normal_density(point: Term, parameters: Sequence[Term], step: PageStep) -> Term:
    mean, covariance = parameters
    shapes = [found.shape for name in sorted(names_in(point)) for found in step.notation.declarations(name).values()]
    powers = (node.args[1] for node in step.relation.walk() if node.op == "pow" and node.args[0].has("pi"))
    sizes = [
        *(shape[0] for shape in shapes if shape),
        *(part for one in powers for part in one.walk() if part.op in ("sym", "idx")),
    ]
    spread = Term("mul", [call("transpose", point - mean), covariance ** -num(1), point - mean])
    constant = (2 * PI) ** sizes[0] * call("det", covariance) if sizes else call("det", 2 * PI * covariance)
    return call("exp", -(spread / 2)) / call("sqrt", constant)


class _OfLaw:
    """The density, distribution function and moments of a variable whose law the page gives."""

    def __init__(self, subject: Term, law: Term, step: PageStep, anywhere: bool) -> None:
        self.subject, self.law, self.record, self.anywhere = subject, law, law_of(law), anywhere
        ends = self.record.lower, self.record.upper
        ranges = (node for node in step.relation.walk() if node.op in ("integral", "sum") and not node.value)
        self.straying = {
            node.args[1].value
            for node in ranges
            if node.args[2] != ends[0] and node.args[3] != ends[1] or node.args[2] == -OO
        }
        self.random = step.notation.seem_random - {subject.value}

    def change(self, node: Term) -> Term | None:
        subject, record = self.subject, self.record
        if node.op == "apply" and len(node.args) == 1 and VARIANT not in node.value:
            found = re.fullmatch(rf"([fpFQM])_\{{{re.escape(subject.value)}\}}\(\)", node.value)
            return self._function(found[1], node.args[0]) if found else None
        if node.op == "density" and len(node.args[0].args) == 1 and not node.args[1].args:
            return self._probability(node.args[0].args[0])
        if node.op not in ("E", "Var") or len(node.args) != 1 or self.anywhere:
            return None
        body = node.args[0].rewrite(lambda part: (part.op in ("E", "Var") and self.change(part)) or part)
        members = {part for part in body.walk() if part.op == subject.op and part.value == subject.value}
        others = {name for name in names_in(body) - {subject.value} if name in self.random or is_capital(name)}
        if len(members) != 1 or others or body.has("E", "Var", "Cov", "sum", "product", "opaque", "density"):
            return None
        (member,) = members
        if subject.op == "idx" and member != subject and not all(index.op == "sym" for index in subject.args):
            return None
        if any(names_in(index) & names_in(self.law) for index in subject.args) and member != subject:
            return None
        if node.op == "Var":
            return record.variance if body == member else None
        return self._mean(body, member)

    def _mean(self, body: Term, member: Term) -> Term | None:
        record = self.record
        order = 1 if body == member else rational(body.args[1]) if body.op == "pow" and body.args[0] == member else None
        if order in (1, 2, 3, 4) and record.moment and record.has_moment and not record.has_moment(num(order)):  # type: ignore[arg-type]
            return record.moment(int(order))  # type: ignore[arg-type]
        if record.density is None:
            return None
        point = fresh(f"x{VARIANT}", names_in(body))
        weighted = body.rewrite(lambda part: point if part == member else part) * record.density(point)
        return call("sum" if record.discrete else "integral", weighted, point, record.lower, record.upper)

    def _function(self, letter: str, point: Term) -> Term | None:
        record = self.record
        formula = {"f": record.density, "p": record.density, "F": record.cdf, "Q": record.quantile, "M": record.mgf}[
            letter
        ]
        if formula is None or (self.anywhere and letter in "QM"):
            return None
        widen = record.cdf_anywhere if letter == "F" else record.pdf_anywhere
        # Only a free symbol is presumed to lie in the support.
        is_inside = point.op in ("sym", "idx") and point.value not in self.straying and not self.anywhere
        return formula(point) if is_inside or letter in "QM" else widen(point, formula(point))

    def _probability(self, event: Term) -> Term | None:
        if len(event.args) != 2 or event.args[0] != self.subject or self.subject.value in names_in(event.args[1]):
            return None
        op, point = event.op, event.args[1]
        if op == "eq":
            return self._function("f", point) if self.record.discrete else None
        if op not in ("le", "gt") and (self.record.discrete or op not in ("lt", "ge")):
            return None
        below = self._function("F", point)
        return below and (below if op in ("le", "lt") else 1 - below)
