"""A small tail as its leading factor times a ratio of moderate size, so that the factor can cancel."""

import math
from fractions import Fraction

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, call
from symderiv.codegen.distributions import power_term
from symderiv.codegen.logarithms.kinds import LOG_TAILS, has_logarithm, opposite
from symderiv.codegen.logarithms.pushing import log_size, logarithm
from symderiv.codegen.logarithms.summands import Summands, simplest
from symderiv.codegen.scope import Scope
from symderiv.codegen.stability.shapes import factored, multiplied, size


def opened_tail(atom: Term, total: Summands, scope: Scope) -> tuple[Term, Summands] | None:
    """Where a tail is far out, and the sum with that tail's leading factor taken out; if something then cancels."""
    if atom.op == "logarithm" and atom.args[1].op == "between":
        opened = total.replacing(atom, atom.args[0])
        wide = [call("not", narrow[0]) for narrow in [narrow_interval(atom.args[1])] if narrow]
        return call("and", call("lt", atom.args[1], Fraction(1, 100)), *wide), opened
    if atom.op == "log1mexp" and not has_logarithm(gap := opposite(atom.args[0])):
        leading = Summands((ONE, logarithm(gap, scope)))
        if any(
            part in total.terms or any(part in other.args for other in total.terms if other.op == "mul")
            for part in leading.terms
        ):
            rest = call("log1p", atom.args[0] * Term("remainder", atom.args, ("exp", 2)))
            return call("and", call("gt", gap, 0), call("lt", gap, 1)), total.replacing(
                atom, logarithm(gap, scope), rest
            )
    if atom.op == "log_Phi":
        z = atom.args[0]
        coefficient, factors = factored(z)
        square = multiplied(coefficient**2, [(f.args[0], k) if f.op == "sqrt" else (f, 2 * k) for f, k in factors])
        plain = [a for a, c in total.terms.items() if not has_logarithm(a) and a.free & z.free and rational(c)]
        parts = [times(total.terms[atom], -(square / 2)), *map(total.multiple, plain)]
        other_tail = sum(
            a.op == "log_Phi" and total.terms[a] != total.terms[atom] and rational(total.terms[a]) is not None
            for a in total.terms
        )
        if rational(total.terms[atom]) is None or not (
            other_tail or (plain and size(simplest(*parts)) < size(plus(*parts)))
        ):
            return None
        kept = [(c, a) for a, c in total.terms.items() if a != atom and a not in plain]
        ratio = call("log_mills", opposite(z)) - call("log", 2 * PI) / 2
        opened = Summands(*kept, (total.terms[atom], ratio), (ONE, simplest(*parts)), vanishing=total.vanishing)
        return call("lt", z, -2), opened
    if (
        atom.op in LOG_TAILS[:2]
        and atom.args[-1] == ZERO
        and any(a.op == "lgamma" or (a.op == atom.op and a != atom) for a in total.terms)
    ):
        tail = Term(atom.op.removeprefix("log_"), atom.args)
        if tail.op == "gamma_tail":
            fraction = call("log_gamma_ratio", *atom.args[:3])
        else:
            x, y, upper, a, b, _ = atom.args
            fraction = call("log_beta_ratio", *((y, x, b, a) if upper == ONE else (x, y, a, b)))
        inside = scope.assuming(*(call("gt", arg, 0) for arg in atom.args if arg.free))
        opened = total.replacing(atom, log_size(power_term(tail), inside), fraction)
        for own in [own for own in opened.terms if own.op == "log"]:  # so that log(r*x) meets log(r) and log(x)
            scale, factors = factored(own.args[0])
            if scale > 0 and all(inside.is_positive(factor, strictly=True) for factor, _ in factors):
                logs = [times(k, call("log", factor)) for factor, k in factors]
                opened = opened.replacing(
                    own,
                    *logs,
                    *[times(k, call("log", n)) for k, n in ((1, scale.numerator), (-1, scale.denominator)) if n > 1],
                )
        return call("and", call("lt", atom, -6), call("gt", atom, -OO)), opened
    return None


def narrow_interval(between: Term) -> tuple[Term, Term] | None:
    """For Phi(b) - Phi(a): where b is close to a, and the value there by a series about their midpoint."""
    if between.op != "between" or [part.op for part in between.args] != ["Phi", "Phi"]:
        return None
    b, a = (part.args[0] for part in between.args)
    width, middle = simplest(b, opposite(a)), (a + b) / 2
    hermite = [ONE, middle]
    for k in range(1, 8):
        hermite.append(times(middle, hermite[-1]) - times(k, hermite[-2]))
    series = plus(*(hermite[k] * (width**2) ** (k // 2) / (2**k * math.factorial(k + 1)) for k in range(2, 9, 2)))
    close = call("lt", call("abs", width) * (1 + call("abs", middle)), Fraction(1, 8))
    return close, call("phi", middle) * (width * (1 + series))
