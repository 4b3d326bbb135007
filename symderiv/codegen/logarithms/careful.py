"""How each part of a formula is computed, once its logarithms have been moved inwards."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from symderiv.algebra.arithmetic import negative, plus, rational, times
from symderiv.algebra.operators import RANGES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, num, sym
from symderiv.codegen.integrals import pieces
from symderiv.codegen.logarithms.far_tails import narrow_interval, opened_tail
from symderiv.codegen.logarithms.kinds import FACTORIALS, has_logarithm, is_extreme, opposite, signed
from symderiv.codegen.logarithms.pushing import as_scaled, complement, excess, log_size, logarithm, sign_of
from symderiv.codegen.logarithms.stirling import ASYMPTOTIC_FROM, asymptotic_form, saddle_point_form
from symderiv.codegen.logarithms.summands import Summands
from symderiv.codegen.matrices import shape_of
from symderiv.codegen.scope import TAILS, Scope, choice, either
from symderiv.codegen.stability.shapes import factored

_HALF = num(Fraction(1, 2))
_NOISE = Fraction(1, 10**13)
_MOST_CASES = 3  # within one another
# Log-gamma functions of smaller arguments lose too little to repay the longer form. Over many rows, errors average out.
_LARGE, _LARGE_IN_A_SUM = 6, 200

# The best form of a part that these rules have nothing to say about, or None.
Otherwise = Callable[[Term, Scope], Term | None]


class Careful:
    def __init__(self, otherwise: Otherwise = lambda term, scope: None) -> None:
        self.techniques: dict[str, None] = {}
        self._otherwise = otherwise
        self._begun: set[tuple[Term, Scope]] = set()
        self._done: dict[tuple[Term, Scope], Term] = {}

    def __call__(self, term: Term, scope: Scope) -> Term:
        if term.args and (term, scope) not in self._done:
            self._done[term, scope] = self._otherwise(term, scope) or self._form(term, scope)
        return self._done.get((term, scope), term)

    def _using(self, technique: str, form: Term) -> Term:
        self.techniques[technique] = None
        return form

    def _parts(self, term: Term, scope: Scope) -> Term:
        return term.with_args(self(arg, scope) for arg in term.args)

    def _form(self, term: Term, scope: Scope) -> Term:
        op, args = term.op, term.args
        if op == "piecewise":
            return choice(*((self(value, own), self(condition, scope)) for value, condition, own in scope.cases(term)))
        if op == "integral":
            return plus(*(self._range(piece, scope) for piece in pieces(term)))
        if op in ("add", "log_expit") and has_logarithm(term) and not shape_of(term, scope.context):
            return self._summed(Summands((ONE, term)), scope, _MOST_CASES, frozenset())
        if op in ("mul", "div", "pow", "sqrt", "product") and (found := self._product(term, scope)) is not None:
            return found
        if op in RANGES:
            return self._range(term, scope)
        if op in ("log", "logarithm"):
            return self._logarithm(term, scope)
        if op == "as_written":
            return self._as_written(args[0], scope)
        if op == "log_of":
            return self._log_of(args[0], scope)
        if op == "between":
            p, q, not_p, not_q = (self(part, scope) for part in (*args, *(complement(a, scope) or 1 - a for a in args)))
            found = self._using("the nearer tail", either(call("gt", p + q, 1), not_q - not_p, p - q))
            narrow = narrow_interval(term)
            return either(self(narrow[0], scope), self(narrow[1], scope), found) if narrow else found
        if op == "log1mexp":
            return self._log1mexp(args[0], scope)
        if op == "expit":
            sign, z = signed(args[0])
            small, beyond = _smaller_odds(self(z, scope)), call("gt" if sign > 0 else "le", self(z, scope), 0)
            return call("max", small, beyond) / (1 + small)
        return self._power(term, scope) if op == "pow" else self._parts(term, scope)

    def _range(self, term: Term, scope: Scope) -> Term:
        inside = scope.within(term)
        body = as_scaled(term.args[0], inside) if term.op == "integral" else term.args[0]
        return term.with_args([self(body, inside), term.args[1], *(self(end, scope) for end in term.args[2:])])

    def _log_of(self, total: Term, scope: Scope) -> Term:
        if total.op == "integral" and len(pieces(total)) > 1 and not scope.is_positive(total):
            return call("log", call("abs", self(total, scope)))
        if total.op == "integral":
            logs = [call("log_of", self._range(piece, scope)) for piece in pieces(total)]
            return self._using("integrals in logarithms", reduce(lambda a, b: call("logaddexp", a, b), logs))
        (factor, exponent), index, *ends = self(total.args[0], scope.within(total)).args, *total.args[1:]
        # A term whose factor is 0 must not set the scale. To `Term.free` this is no binder, so its index is renamed.
        counted = exponent if not factor.free else either(call("eq", factor, 0), -OO, exponent)
        own = sym(f"{index.value} ")
        peak = call("max", call("largest", substitute(counted, {index.value: own}), own, *ends), -(10**300))
        rest = call("sum", times(factor, call("exp", counted - peak)), index, *ends)
        return self._using("log-sum-exp", peak + call("log", rest if scope.is_positive(total) else call("abs", rest)))

    def _logarithm(self, term: Term, scope: Scope) -> Term:
        w = term.args[-1]
        plain = self(term.args[0], scope) if term.op == "logarithm" else call("log", self(w, scope))
        if narrow := narrow_interval(w.args[0] if w.op == "abs" else w):
            close = (log_size if w.op == "abs" else logarithm)(narrow[1], scope)
            plain = either(self(narrow[0], scope), self(close, scope), plain)
        gap = excess(w) if term.op == "log" else (rest := complement(w, scope)) and opposite(rest)
        if gap is None:
            return plain
        own = self._as_written(gap, scope)
        near = self._using("log1p", call("log1p", own))
        if term.op == "log" and (w.op == "add" or scope.is_positive(gap)):
            return near
        if term.op == "log" and (reverse := excess(1 / w)) is not None and scope.is_positive(reverse):
            return -call("log1p", self._as_written(reverse, scope))
        return either(call("lt", call("abs", own), _HALF), near, plain)

    def _log1mexp(self, exponent: Term, scope: Scope) -> Term:
        a, gap = self(exponent, scope), opposite(exponent)
        found = either(call("gt", a, Fraction(-7, 10)), call("log", -call("expm1", a)), call("log1p", -call("exp", a)))
        if not is_extreme(gap) or has_logarithm(gap):
            return found
        return either(call("lt", call("abs", a), Fraction(1, 10**100)), self(logarithm(gap, scope), scope), found)

    def _power(self, term: Term, scope: Scope) -> Term:
        """A large power magnifies the rounding of a base near 1."""
        base, exponent = term.args
        plain, gap = self._parts(term, scope), excess(base)
        if -4 <= (rational(exponent) or 99) <= 4 or (gap is None and base.op not in ("Phi", "expit", "neg", *TAILS)):
            return plain
        if (gap := gap or ((rest := complement(base, scope)) and opposite(rest))) is None:
            return plain
        near = call("exp", times(plain.args[1], call("log1p", self(gap, scope))))
        return self._using(
            "a power through log1p", either(call("lt", call("abs", self(gap, scope)), _HALF), near, plain)
        )

    def _product(self, term: Term, scope: Scope) -> Term | None:
        """As written while each factor is of moderate size, and otherwise from its logarithm."""
        if (term, scope) in self._begun:  # its own logarithm needs it
            return self._as_written(term, scope)
        self._begun.add((term, scope))
        extreme = _extreme_factors(term)
        bounded = all(k > 0 and f.op in ("Phi", "phi", "expit", "between", *TAILS) for f, k in extreme)
        alone = len(extreme) == 1 and extreme[0][1] == 1 and extreme[0][0].op not in ("product", "det")
        if bounded or alone or any(shape_of(factor, scope.context) for factor, _ in factored(term)[1]):
            return None
        written = self._as_written(term, scope)
        tests = [_within(self._as_written(f, scope), *_moderate(f, k, scope), scope.is_positive(f)) for f, k in extreme]
        tests += [_within(written, 290, 290, scope.is_positive(term))] * (len(extreme) > 1)
        by_logarithm = times(self(sign_of(term, scope), scope), call("exp", self(log_size(term, scope), scope)))
        return self._using(
            "logarithms where a factor is vast or tiny", either(call("not", Term("and", tests)), by_logarithm, written)
        )

    def _as_written(self, term: Term, scope: Scope) -> Term:
        if term.op in ("mul", "div", "neg", "sqrt") or (
            term.op == "pow"
            and is_extreme(term.args[0])
            and excess(term.args[0]) is None
            and term.args[0].op not in ("Phi", "expit", "neg", *TAILS)
        ):
            return term.with_args(self._as_written(arg, scope) for arg in term.args)
        if term.op in ("pow", "product"):
            return self._power(term, scope) if term.op == "pow" else self._range(term, scope)
        return self(term, scope)

    def _summed(self, total: Summands, scope: Scope, depth: int, settled: frozenset[Term]) -> Term:
        """Case by case, where large terms then cancel."""
        if any(atom.op == "oo" for atom in total.terms):
            return plus(*(total.multiple(atom, self(atom, scope)) for atom in total.terms))
        for atom in total.terms if depth and len(total.terms) > 1 else ():
            if atom.op == "piecewise" and any(is_extreme(part) or has_logarithm(part) for part in atom.args[::2]):
                cases = scope.cases(atom)
                deeper = depth - (sum(bool(value.free) for value, _, _ in cases) > 1)
                return choice(
                    *(
                        (self._summed(total.replacing(atom, v), own, deeper, settled), self(c, scope))
                        for v, c, own in cases
                    )
                )
            if atom not in settled and (opened := opened_tail(atom, total, scope)) is not None:
                far, parts = opened
                inner, outer = (self._summed(own, scope, depth - 1, settled | {atom}) for own in (parts, total))
                return self._using("far tails with their exponents cancelled", either(self(far, scope), inner, outer))
        return self._with_stirling(total, scope)

    def _with_stirling(self, total: Summands, scope: Scope) -> Term:
        written = self._in_order(total, scope)
        if (form := saddle_point_form(total)) is not None and len(total.terms) > 1:
            atoms = [atom for atom, c in total.terms.items() if atom.op == "lgamma" and rational(c)]
            gammas = [total.multiple(atom, self(atom, scope)) for atom in atoms]
            bound = _LARGE_IN_A_SUM if scope.in_sum else _LARGE
            large = Term("or", [call("gt", self(atom.args[0], scope), bound) for atom in atoms])
            better = choice((self(form, scope), large))
            finite = call("lt", call("abs", better), OO)
            # A small sum is best as it stands if its log-gamma functions cancel exactly, as at y = 0.
            exact = call("and", call("eq", plus(*gammas), 0), call("lt", call("abs", better - written), _NOISE))
            otherwise = either(call("and", finite, call("not", exact)), better, written)
            chosen = either(call("not", call("and", call("gt", call("abs", better), _HALF), finite)), otherwise, better)
            return self._using(
                "Stirling's formula, with its large terms cancelled",
                either(large, chosen, written) if scope.in_sum else chosen,
            )
        if len(total.terms) > 1 and (found := asymptotic_form(total)) is not None:
            least = 10 * ASYMPTOTIC_FROM if scope.in_sum else ASYMPTOTIC_FROM
            large = Term("and", [call("ge", self(u, scope), least) for u in found[1]])
            return self._using(
                "Stirling's formula, with its large terms cancelled", either(large, self(found[0], scope), written)
            )
        return written

    def _in_order(self, total: Summands, scope: Scope) -> Term:
        """The terms that may cancel exactly are added first.

        log(expit(z)) is min(z, 0) - log1p(exp(-|z|)). At z = 0 each part takes its derivatives from z < 0.
        """
        for atom in [atom for atom in total.terms if atom.op == "log_expit"]:
            sign, z = signed(atom.args[0])
            ramp, rest = call("max", z, 0), -call("log1p", _smaller_odds(z))
            alone = call("log_expit", opposite(atom.args[0])) not in total.terms and ramp not in total.terms
            parts = [-ramp] if sign < 0 else [call("min", 0, z)] if alone else [z, -ramp]
            total = total.replacing(atom, *parts, self._using("log-sum-exp", rest))
        groups: list[list[Term]] = [[], [], []]
        for atom, coefficient in sorted(total.terms.items(), key=lambda pair: pair[0].op == "exp"):
            place = 1 if atom.op == "lgamma" else 2 if has_logarithm(atom) else 0
            value = self._parts(atom, scope) if atom.op == "add" and not has_logarithm(atom) else self(atom, scope)
            groups[place].append(total.multiple(atom, value, self(coefficient, scope)))
        found = [part for part in (plus(*groups[0]), plus(*groups[1]), *groups[2]) if part != ZERO]
        return Term("add", found) if len(found) > 1 else [*found, ZERO][0]


def _smaller_odds(z: Term) -> Term:
    return call("exp", call("min", negative(z), z))


def _extreme_factors(term: Term) -> list[tuple[Term, Fraction | int]]:
    """With their exponents; 0 stands for one that is not fixed."""
    found: list[tuple[Term, Fraction | int]] = []
    for factor, k in factored(term)[1]:
        if (
            factor.op in ("sqrt", "pow")
            and is_extreme(factor.args[0])
            and factor.args[0].op not in ("Phi", "expit", "neg", *TAILS)
        ):
            exponent = Fraction(1, 2) if factor.op == "sqrt" else rational(factor.args[1]) or 0
            found += [(inner, k * own * exponent) for inner, own in _extreme_factors(factor.args[0])]
        elif is_extreme(factor):
            found.append((factor, k))
    return found


def _moderate(factor: Term, exponent: Fraction | int, scope: Scope) -> tuple[int, int]:
    """How many powers of 10 it may lie below and above 1. Some factors magnify the rounding of their arguments."""
    if factor.op in FACTORIALS and not all(map(scope.is_integer, factor.args)):
        return 100, 10
    if exponent < 0 and factor.has("Phi", *TAILS):
        return 2, 100
    return (280, 280) if factor.op in ("product", "det") else (100, 100)


def _within(value: Term, below: int, above: int, positive: bool) -> Term:
    size = value if positive else call("abs", value)
    return call("and", call("gt", size, Fraction(1, 10**below)), call("lt", size, 10**above))
