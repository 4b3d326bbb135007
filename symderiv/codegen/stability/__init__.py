"""The form in which a formula is computed: proved equal to the one written, and chosen to keep the most digits."""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, POSITIVE, REAL
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import Term, call, sym
from symderiv.codegen.lowering import lowered
from symderiv.codegen.signature import arguments_of
from symderiv.codegen.stability.idioms import idioms
from symderiv.codegen.stability.moments import Moments
from symderiv.codegen.stability.overflow import fallbacks
from symderiv.codegen.stability.proofs import guards_for, needs_terms
from symderiv.codegen.stability.search import Rewrite, searched
from symderiv.provers.ranges import Ranges


@dataclass(frozen=True)
class StableForm:
    formula: Term
    names: tuple[tuple[Term, str], ...] = ()  # its parts that are defined quantities
    rewrites: tuple[str, ...] = ()

    def rewritten(self, rewrite: Rewrite) -> "StableForm":
        if rewrite.old not in self.formula.walk():
            return self
        change = {rewrite.old: rewrite.new}
        names = tuple((replaced(part, change), name) for part, name in self.names)
        techniques = dict.fromkeys([*self.rewrites, *rewrite.technique.split("; ")])
        return StableForm(replaced(self.formula, change), names, tuple(techniques))


@lru_cache(maxsize=256)
def stable_form(formula: Term, context: Context) -> StableForm:
    names = tuple((node.unnamed(), node.value) for node in formula.walk() if node.op == "named")
    form = StableForm(formula.unnamed(), names)
    lowered(form.formula)  # refuses what no kernel can compute
    if form.formula.has(*MATRIX_OPERATIONS) or any(context[name].shape for name in formula.free):
        return form
    givens = tuple(given.unnamed() for given in context.givens if not given.has("eq", "forall", "sum", "product"))
    context = replace(context, givens=(*givens, *_least_counts(form.formula, context)))
    form = reduce(StableForm.rewritten, _rewrites(form.formula, context), form)
    labels = {part: name for part, name in reversed(form.names) if part.args}
    return replace(form, formula=_labelled(form.formula, labels))


def _least_counts(formula: Term, context: Context) -> list[Term]:
    """A count that follows from the size of the data is no less than empty data would make it."""
    axes = [axis for argument in arguments_of(formula, context) for axis in argument.axes if axis.counter]
    plain = dict.fromkeys(axis for axis in axes if not context[axis.counter].indices)
    return [call("ge", sym(axis.counter), axis.first - 1 - axis.offset) for axis in plain]


def _labelled(term: Term, labels: dict[Term, str]) -> Term:
    changes: dict[Term, Term] = {}
    for part in sorted(labels, key=lambda part: len(list(part.walk()))):
        changes[part] = Term("named", [replaced(part, changes)], labels[part])
    return replaced(term, changes)


def _rewrites(term: Term, context: Context) -> list[Rewrite]:
    """To be made one after another. Members and sums count as symbols, and each sum's body is rewritten in turn."""
    binders = _outermost(term, ("sum", "product"))
    if not binders and not term.has("idx"):
        return _of_arithmetic(term, context)
    techniques: list[str] = []
    filled = [total for total in binders if total.op == "sum" and needs_terms(term, total, context)]
    moments = Moments(term, context.assuming(*dict.fromkeys(call("ge", t.args[3], t.args[2]) for t in filled)))
    combined = moments.finished()
    if moments.techniques:
        return [Rewrite("; ".join(moments.techniques), term, combined)]
    parts = {part: sym(f"part {place}") for place, part in enumerate(_outermost(term, ("sum", "product", "idx")))}
    variables = [_stand_in(part, name, context) for part, name in parts.items()]
    outer = StableForm(replaced(term, parts))
    for rewrite in _of_arithmetic(outer.formula, context.declaring(*variables)):
        outer = outer.rewritten(rewrite)
    techniques += outer.rewrites
    back = {name: part for part, name in parts.items()}
    for binder in binders:
        body, index, lower, upper = binder.args
        inside = Context(context.variables, tuple(g for g in context.givens if index.value not in g.free))
        inside = inside.declaring(Variable(index.value, INTEGER))
        inner = StableForm(body)
        for rewrite in _rewrites(body, inside.assuming(call("ge", index, lower), call("le", index, upper))):
            inner = inner.rewritten(rewrite)
        techniques += inner.rewrites
        back[parts[binder]] = binder.with_args([inner.formula, index, lower, upper])
    return [Rewrite("; ".join(techniques), term, replaced(outer.formula, back))] if techniques else []


def _of_arithmetic(term: Term, context: Context) -> list[Rewrite]:
    rewrites = []

    def idiomatic(node: Term) -> Term:
        for technique, new in idioms(node):
            if guards_for(node, new, (), context) == ():
                rewrites.append(Rewrite(technique, node, new))
                return new
        return node

    start = term.rewrite(idiomatic)
    own = Context(
        tuple(context[name] for name in sorted(term.free)), tuple(g for g in context.givens if g.free <= term.free)
    )
    found = searched(term, start, own)
    return [*rewrites, *found, *fallbacks(start, found, context)]


def _outermost(term: Term, ops: tuple[str, ...]) -> list[Term]:
    if term.op in ops:
        return [term]
    return list(dict.fromkeys(part for arg in term.args for part in _outermost(arg, ops)))


def _stand_in(part: Term, name: Term, context: Context) -> Variable:
    """A symbol that ranges over at least the values of a member or a sum."""
    if part.op == "idx":
        return Variable(name.value, context[part.value].domain)
    return Variable(name.value, POSITIVE if Ranges.within(context).of(part).positive else REAL)
