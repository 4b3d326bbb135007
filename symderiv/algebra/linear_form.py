"""A term as a rational combination of its other parts, with like parts collected."""

from fractions import Fraction
from functools import lru_cache

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.term import ONE, Term

# The constant is the coefficient of ONE. No coefficient is 0. Callers share the cached dictionaries: never edit one.
LinearForm = dict[Term, Fraction]


@lru_cache(maxsize=8192)
def linear_form(term: Term) -> LinearForm:
    op, args = term.op, term.args
    if op == "num":
        return {ONE: term.value} if term.value else {}
    if op == "neg":
        return _scaled(linear_form(args[0]), Fraction(-1))
    if op == "add":
        total: LinearForm = {}
        for arg in args:
            for part, coefficient in linear_form(arg).items():
                total[part] = total[part] + coefficient if part in total else coefficient
        return {part: coefficient for part, coefficient in total.items() if coefficient}
    if op == "mul":
        factor, rest = Fraction(1), []
        for arg in args:
            form = linear_form(arg)
            if len(form) > 1:
                rest.append(arg)
                continue
            part, coefficient = next(iter(form.items()), (ONE, Fraction(0)))
            factor *= coefficient
            rest += [] if part == ONE else part.args if part.op == "mul" else [part]
        return _scaled(linear_form(rest[0]) if len(rest) == 1 else {times(*rest): Fraction(1)}, factor)
    if op == "div" and (divisor := constant(args[1])):
        return _scaled(linear_form(args[0]), 1 / divisor)
    if op == "pow" and (value := rational(term)) is not None:
        return {ONE: value} if value else {}
    return {term: Fraction(1)}


def constant(term: Term) -> Fraction | None:
    """The term's value, if all but a rational number cancels."""
    form = linear_form(term)
    return form.get(ONE, Fraction(0)) if len(form) == (ONE in form) else None


def ratio(first: Term, second: Term) -> Fraction | None:
    """The rational number by which `second` is multiplied to give `first`, if there is one."""
    top, bottom = linear_form(first), linear_form(second)
    if top.keys() != bottom.keys():
        return None
    ratios = {top[part] / bottom[part] for part in top}
    return ratios.pop() if len(ratios) == 1 else None


def multiplicands(term: Term) -> list[Term]:
    """Terms whose product is this one."""
    if term.op == "div":
        return [*multiplicands(term.args[0]), 1 / term.args[1]]
    return [piece for arg in term.args for piece in multiplicands(arg)] if term.op == "mul" else [term]


def collected(term: Term) -> Term:
    return as_term(linear_form(term))


def as_term(form: LinearForm) -> Term:
    return plus(*(times(coefficient, part) for part, coefficient in form.items()))


def _scaled(form: LinearForm, factor: Fraction) -> LinearForm:
    return {part: coefficient * factor for part, coefficient in form.items()} if factor else {}
