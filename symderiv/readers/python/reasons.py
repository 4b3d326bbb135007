"""Claims that give reasons: the steps of a chain, and the ways in which an approximation holds."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.questions import ErrorBound, ErrorOrder, HasValue, Holds, Parts, Premise, Question
from symderiv.errors import InputError
from symderiv.readers.python.ledger import Ledger, Options
from symderiv.readers.python.notation import SIGNS, Notation
from symderiv.readers.python.numbers import exact

_STEP_SIGNS = ("=", "~", "<", "<=", ">", ">=")


def add_chain(ledger: Ledger, id: str, start: Any, steps: Sequence[Any], title: str, options: Options) -> Claim:
    ledger.reserve(id)
    shared = ledger.read_conditions(options.get("given", ()))
    first = left = ledger.notation.formula(start)
    parts = []
    for number, step in enumerate(steps, 1):
        if not isinstance(step, tuple | list) or len(step) < 2 or str(step[0]) not in _STEP_SIGNS:
            raise InputError(
                f"step {number} of {id} must be (sign, formula, reason), with one of {' '.join(_STEP_SIGNS)}"
            )
        sign, formula, reason, *given = (*step, "") if len(step) == 2 else step
        relation = call(SIGNS.get(sign, "eq"), left, left := ledger.notation.formula(formula))
        kind = {"=": Kind.IDENTITY, "~": Kind.APPROXIMATION}.get(sign, Kind.INEQUALITY)
        parts.append(
            ledger.add(f"{id}.{number}", kind, Holds(relation), relation, reason, {"given": given}, inherited=shared)
        )
    whole = call(_overall(id, [step[0] for step in steps]), first, left)
    every = [condition for part in parts for condition in ledger.conditions[part.id]]
    every = list(dict.fromkeys(ledger.with_definitions([part.statement for part in parts if part.statement], every)))
    givens = {given for part in parts for given in part.context.givens}
    if not any(givens <= set(part.context.givens) for part in parts):
        # Each step is checked where its own givens hold, and those places need not meet.
        why = "The givens of all steps can hold together"
        parts.append(ledger.add(f"{id}.givens", Kind.DEFINITION, HasValue(ONE), None, why, {}, inherited=every))
    question = Parts(tuple(part.id for part in parts))
    return ledger.add(id, Kind.CHAIN, question, whole, title, options, formula=left, inherited=every)


def _overall(id: str, signs: list[str]) -> str:
    """The relation between a chain's two ends."""
    if not signs:
        raise InputError(f"the chain {id} has no steps")
    if len({sign[0] for sign in signs} & {"<", ">"}) > 1:
        raise InputError(f"the chain {id} goes both up and down, so it says nothing of its two ends")
    return SIGNS[next((sign for sign in ("<", ">", "<=", ">=") if sign in signs), "=")]


def error_questions(
    notation: Notation,
    relation: Term,
    tied: Set[str],
    small: Any,
    order: Any,
    relative: bool,
    box: Mapping[Any, Any] | None,
    within: Any,
) -> dict[str, Question]:
    """The questions about an approximation's error, by the suffix that each takes if there are several."""
    if (box is None) != (within is None):
        raise InputError("a bound needs both a box and within, as in box={x: (0, 1)}, within=0.05")
    if (order is not None and small is None) or (small is not None and order is None and box is None):
        raise InputError("an order needs both small and order, as in small=x, order=2")
    left, right = relation.args
    name = None if small is None else _symbol_of(notation, small, relation, tied)
    asked: dict[str, Question] = {}
    if name and order is not None:
        asked["order"] = ErrorOrder(left, right, name, exact(order, "an order"), relative)
    if box is not None:
        sides = [(_symbol_of(notation, key, relation, tied), *_ends(ends)) for key, ends in box.items()]
        asked["bound"] = ErrorBound(left, right, tuple(sides), exact(within, "within"), name)
    return asked


def add_approximation(
    ledger: Ledger, id: str, relation: Term, asked: dict[str, Question], assumed: bool, title: str, options: Options
) -> Claim:
    if assumed and asked:
        raise InputError(f"{id} is either assumed or has an error to check, not both")
    if not (assumed or asked or options.get("given") not in (None, (), [])):
        raise InputError(f"say why {id} holds: given=[...], small= and order=, box= and within=, or assumed=True")
    question = next(iter(asked.values()), Premise(relation, approximate=True) if assumed else Holds(relation))
    if len(asked) > 1:
        for suffix, part in asked.items():
            why = f"{suffix.capitalize()} of the error"
            ledger.add(f"{id}.{suffix}", Kind.APPROXIMATION, part, relation, why, {"given": options.get("given", ())})
        question = Parts(tuple(f"{id}.{suffix}" for suffix in asked))
    return ledger.add(id, Kind.APPROXIMATION, question, relation, title, options, formula=relation.args[1])


def _ends(side: Any) -> tuple[Fraction, Fraction]:
    ends = [exact(end, "a box's end") for end in side] if isinstance(side, list | tuple) else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("a box gives each symbol its (lower, upper)")
    return ends[0], ends[1]


def _symbol_of(notation: Notation, written: Any, relation: Term, tied: Set[str]) -> str:
    term = notation.formula(written)
    if term not in map(sym, relation.free | tied):
        raise InputError(f"{term} is no symbol of {relation}")
    return term.value
