"""A beam search among proved rewrites for the form that loses the fewest digits at the trial's points."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import TRUE, Term, call
from symderiv.codegen.runtime.arguments import Array
from symderiv.codegen.stability.proofs import guards_for, needs
from symderiv.codegen.stability.rules import Proposal, proposals
from symderiv.codegen.stability.shapes import size, summands
from symderiv.codegen.stability.trial import Trial

_GLANCE, _POINTS = 120, 720
_WIDTH, _ROUNDS, _PATIENCE = 3, 8, 2
_MOST_FORMS, _MOST_PROOFS = 900, 50
_LOSS_AN_OPERATION = 0.5
_ROUNDING_NOISE = 3
_LARGEST = 250


class Rewrite(NamedTuple):
    technique: str
    old: Term
    new: Term


class _Form(NamedTuple):
    formula: Term
    loss: int
    rewrites: tuple[Rewrite, ...] = ()

    @property
    def score(self) -> float:
        return self.loss + _LOSS_AN_OPERATION * size(self.formula)


class _Candidate(NamedTuple):
    score: float
    parent: _Form
    old: Term
    proposal: Proposal


@lru_cache(maxsize=256)
def searched(written: Term, start: Term, context: Context, rival: Term | None = None) -> tuple[Rewrite, ...] | None:
    """Rewrites of `start`, which equals the formula as written, to be made one after another.

    None if they do no better than the `rival`, another equal form.
    """
    if size(start) > _LARGEST or not written.free:
        return None
    glance = Trial(written, context, _GLANCE)
    if rival is not None and glance.losses(rival).sum() <= _ROUNDING_NOISE:
        return None
    if glance.losses(start).sum() <= 2:
        return ()
    trial = Trial(written, context, _POINTS)
    best = _Search(trial, context).best(start)
    return None if rival is not None and trial.losses(rival).sum() <= best.loss + _ROUNDING_NOISE else best.rewrites


def guarded(old: Term, new: Term, guards: tuple[Term, ...]) -> Term:
    if not guards:
        return new
    return call("piecewise", new, guards[0] if len(guards) == 1 else Term("and", guards), old, TRUE)


class _Search:
    def __init__(self, trial: Trial, context: Context) -> None:
        self._trial, self._context = trial, context
        self._proposals: dict[tuple[Term, bool], list[Proposal]] = {}
        self._proofs: dict[tuple[Term, Term, tuple[Term, ...]], tuple[Term, ...] | None] = {}
        self._forms_left = _MOST_FORMS
        self._seen: set[bytes] = set()

    def best(self, start: Term) -> _Form:
        best = self._form(start, ())
        beam, idle = [best], 0
        for _ in range(_ROUNDS):
            if best.loss <= _ROUNDING_NOISE or idle >= _PATIENCE or not self._forms_left:
                break
            candidates = sorted((c for form in beam for c in self._candidates(form)), key=lambda c: c.score)
            beam = list(self._proved(candidates))
            leader = min([best, *beam], key=lambda form: form.score)
            best, idle = leader, idle + 1 if leader is best else 0
        return best

    def _form(self, formula: Term, rewrites: tuple[Rewrite, ...]) -> _Form:
        self._seen.add(self._trial.floats(formula).tobytes())
        return _Form(formula, int(self._trial.losses(formula).sum()), rewrites)

    def _candidates(self, form: _Form) -> Iterator[_Candidate]:
        before = self._trial.losses(form.formula)
        for old in _parts(form.formula):
            # What suited the part before it was rewritten may yet be the better form in some regime.
            sources = [old, *(rewrite.old for rewrite in form.rewrites if rewrite.new == old)]
            for proposal in (p for source in sources for p in self._proposed(source, before > 0) if p.new != old):
                if self._forms_left <= 0:
                    return
                self._forms_left -= 1
                yield from self._guarded(form, before, old, proposal)

    def _proposed(self, node: Term, lossy: Array) -> list[Proposal]:
        if (key := (node, self._cancels(node, lossy))) not in self._proposals:
            found = {p.new: p for p in reversed(list(proposals(node, self._context, cancels=key[1])))}
            self._proposals[key] = [p for p in reversed(found.values()) if size(p.new) <= _LARGEST]
        return self._proposals[key]

    def _cancels(self, node: Term, lossy: Array) -> bool:
        """Is one of its sums much smaller than a summand, or NaN, at a point where digits are lost?"""
        floats = self._trial.floats
        for total in (part for part in _parts(node) if part.op == "add"):
            if any((lossy & ~(np.abs(floats(total)) >= np.abs(floats(part)) / 2)).any() for part in summands(total)):
                return True
        return False

    def _guarded(self, form: _Form, before: Array, old: Term, proposal: Proposal) -> Iterator[_Candidate]:
        """The proposal wherever it is valid; and only where it does better, if some condition marks that out."""
        floats = self._trial.floats
        guards = (*proposal.guards, *(need for need in needs(old, proposal.new) if not floats(need).all()))
        changed = replaced(form.formula, {old: guarded(old, proposal.new, guards)})
        if floats(changed).tobytes() == floats(form.formula).tobytes():
            return
        after = self._trial.losses(changed)
        cost = _LOSS_AN_OPERATION * size(changed)
        yield _Candidate(after.sum() + cost, form, old, proposal._replace(guards=guards))
        if (after > before).any() and (after < before).any():
            conditions = dict.fromkeys([*proposal.hints, *_thresholds(old)])
            regime = min(conditions, key=lambda c: np.where(floats(c), after, before).sum())
            guards = (
                regime,
                *(guard for guard in guards if (floats(regime) & ~floats(guard)).any() or guard in proposal.guards),
            )
            cost = _LOSS_AN_OPERATION * size(replaced(form.formula, {old: guarded(old, proposal.new, guards)}))
            loss = np.where(floats(regime), after, before).sum()
            yield _Candidate(loss + cost, form, old, proposal._replace(guards=guards))

    def _proved(self, candidates: list[_Candidate]) -> Iterator[_Form]:
        admitted = 0
        for _, parent, old, (technique, new, _, guards) in candidates:
            if self._trial.floats(replaced(parent.formula, {old: guarded(old, new, guards)})).tobytes() in self._seen:
                continue
            if (old, new, guards) not in self._proofs and len(self._proofs) < _MOST_PROOFS:
                self._proofs[old, new, guards] = guards_for(old, new, guards, self._context)
            if (complete := self._proofs.get((old, new, guards))) is not None:
                rewrite = Rewrite(technique, old, guarded(old, new, complete))
                yield self._form(replaced(parent.formula, {old: rewrite.new}), (*parent.rewrites, rewrite))
                if (admitted := admitted + 1) == _WIDTH:
                    return


def _parts(formula: Term) -> list[Term]:
    """The operations whose values reach the result, innermost first."""
    found: dict[Term, None] = {}

    def visit(node: Term) -> None:
        if node not in found and node.args and node.free and node.op not in LOGICAL:
            for arg in node.args:
                visit(arg)
            found[node] = None

    visit(formula)
    return list(found)


def _thresholds(node: Term) -> Iterator[Term]:
    """Tests of the sign and size of each symbol, and of each function's argument."""
    arguments = [part.args[0] for part in _parts(node) if len(part.args) == 1 and part.op != "neg"]
    for subject in dict.fromkeys([*arguments, *(part for part in node.walk() if part.op == "sym")]):
        yield from (call(op, subject, 0) for op in ("gt", "lt"))
        for bound in (1, Fraction(1, 2), 2, 8, 30):
            yield from (call(op, call("abs", subject), bound) for op in ("lt", "gt"))
            yield from (call("gt", subject, bound), call("lt", subject, -bound))
