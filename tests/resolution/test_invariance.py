"""Random claims with binders, definitions and givens, against SymPy's value for the claim written out."""

import random

import pytest
import sympy

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.derivation.questions import Holds
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.text import read_claim, read_formula
from symderiv.verification.answers import answer

OPERATORS = ["integral({f}, {x}, 0, {end})", "sum({f}, {x}, 1, 3)", "limit({f}, {x}, 2)", "at({f}, {x}, {end})"]
SYMBOLS = {"a": "> 0", "b": "real"}


def polynomial(draw, names):
    """It holds the first name."""
    other, third = draw.choice(names), draw.choice([*names, "1", "2"])
    return draw.choice(["{0}*{1} + {2}", "{0}^2 + {1}*{2}", "{0} + {1}^2 + {2}", "{0}*({1} + {2})"]).format(
        names[0], other, third
    )


def drawn(seed):
    """One formula: with its definitions as givens; with other names for its variables; and written out."""
    draw = random.Random(seed)
    u, w = polynomial(draw, ["{x}", "a", "b"]), polynomial(draw, ["{u}", "a", "{x}"])
    body = polynomial(draw, [draw.choice(["{u}", "{w}"]), "{y}", "b", *["{x}"] * draw.randint(0, 1)])
    inner = draw.choice(OPERATORS).format(f=body, x="{y}", end=draw.choice(["1", "a"]))
    outer = draw.choice([*OPERATORS, "diff({f}, {x})"]).format(f=inner, x="{x}", end=draw.choice(["1", "a", "b"]))

    def spelt(x, y, written_out):
        values = {"x": x, "y": y, "u": f"({u.format(x=x)})" if written_out else "u"}
        values["w"] = f"({w.format(**values)})" if written_out else "w"
        return outer.format(**values), [] if written_out else [f"u = {u.format(x=x)}", f"w = {w.format(**values)}"]

    other = "x" if outer.startswith("diff") else "z"
    return spelt("x", "y", False), spelt(other, "k", False), spelt("x", "y", True)


def value(formula):
    """From the inside out. All are polynomials, so a limit is a value."""
    rules = {
        "integral": lambda f, *bounds: sympy.integrate(f, bounds),
        "sum": lambda f, x, lower, upper: sum(f.subs(x, k) for k in range(lower, upper + 1)),
        "limit": lambda f, x, point: f.subs(x, point),
        "at": lambda f, x, point: f.subs(x, point),
        "diff": sympy.diff,
    }

    def of(term):
        return sympy.expand(rules[term.op](*map(of, term.args)) if term.op in rules else to_sympy(term))

    return of(read_formula(formula)[0])


def verdict(formula, givens, right):
    relation, context = read_claim(f"{formula} = {right}", SYMBOLS, givens)
    return answer(Holds(relation), context).verdict


def certified_rightly(seed):
    forms = drawn(seed)
    true, held_fixed = value(forms[2][0]), value(forms[0][0])
    assert {verdict(*form, true) for form in forms} <= {"proved", "tested", "unknown"}, forms
    assert {verdict(*form, true + 1) for form in forms} <= {"refuted", "contradicted", "unknown"}, forms
    if held_fixed.has(sympy.Symbol("u"), sympy.Symbol("w")) or held_fixed != true:
        written = held_fixed.subs("w", sympy.sympify(forms[0][1][1][4:])).subs("u", sympy.sympify(forms[0][1][0][4:]))
        assert sympy.expand(written - true) == 0 or verdict(*forms[0], held_fixed) != "proved", forms
    return verdict(*forms[0], true) == "proved"


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 70), marks=pytest.mark.long)])
def test_renaming_or_writing_out_never_turns_a_certificate(seeds):
    assert sum(map(certified_rightly, seeds)) >= 0.6 * len(seeds)


@pytest.mark.parametrize("operator", [*OPERATORS[:3], "diff({f}, {x})"])
def test_a_value_that_is_put_in_is_not_captured(operator):
    formula = read_formula(operator.format(f="x*c", x="x", end="1"))[0]
    put_in = to_sympy(substitute(formula, {"c": sym("x")})).doit()
    assert put_in == to_sympy(formula).doit().subs("c", sympy.Symbol("x"))


def test_shared_subterms_stay_shared():
    def tower(name):
        term = sym(name)
        for level in range(80):
            term = Term("named", [term / (1 + term)], f"q{level}")
        return term

    assert substitute(tower("x"), {"x": sym("y")}) == tower("y") != tower("x")
    assert repr(tower("x")) == repr(tower("x")) != repr(tower("y"))
    assert str(tower("x")) == "q78/(1 + q78)" and len(str(call("exp", tower("x").unnamed()))) < 200_000
