"""The formulas of a named law, in place of its density, distribution function and moments."""

import re
from collections.abc import Sequence

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import OO, PI, Term, call, fresh, num
from symderiv.laws import law_of
from symderiv.readers.manuscript.page.laws import family_of, parameter_count, readings_of
from symderiv.readers.manuscript.questions import PageStep
from symderiv.readers.manuscript.syntax import VARIANT, is_capital, names_in


def named_density(node: Term, reading: int, step: PageStep) -> Term | None:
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


def _is_below(one: Term, other: Term) -> bool:
    low, high = rational(one), rational(other)
    return one != OO if other == OO else low is not None and high is not None and low < high


class OfLaw:
    """The density, distribution function and moments of a variable whose law the page gives."""

    def __init__(self, subject: Term, law: Term, step: PageStep, anywhere: bool) -> None:
        self.subject, self.law, self.record, self.anywhere = subject, law, law_of(law), anywhere
        ends = self.record.lower, self.record.upper
        ranges = (node for node in step.relation.walk() if node.op in ("integral", "sum") and not node.value)
        self.straying = {
            node.args[1].value
            for node in ranges
            if (node.args[2] != ends[0] and node.args[3] != ends[1])
            or node.args[2] == -OO
            or _is_below(node.args[2], ends[0])
            or _is_below(ends[1], node.args[3])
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
        if order in (1, 2, 3, 4) and record.moment and record.has_moment and not record.has_moment(num(order)):
            return record.moment(int(order))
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
