"""The form in which a formula is computed: proved equal to the one written, and chosen to keep the most digits."""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, POSITIVE, REAL
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import Term, call, sym
from symderiv.codegen.logarithms.careful import Careful
from symderiv.codegen.logarithms.kinds import FACTORIALS, is_extreme
from symderiv.codegen.logarithms.pushing import pushed
from symderiv.codegen.lowering import lowered
from symderiv.codegen.scope import Scope, scope_of
from symderiv.codegen.spelling import spelt_out
from symderiv.codegen.stability.idioms import idioms
from symderiv.codegen.stability.moments import Moments
from symderiv.codegen.stability.proofs import guards_for, needs_terms
from symderiv.codegen.stability.search import Rewrite, searched
from symderiv.codegen.stability.shapes import size
from symderiv.functions import FUNCTIONS
from symderiv.provers.ranges import Ranges

_ELEMENTARY = frozenset(
    {*FUNCTIONS, *RELATIONS, "num", "sym", "pi", "idx", "add", "neg", "mul", "div", "pow", "and", "or", "not"}
    | {"piecewise", "sum"}
) - {*FACTORIALS, "polygamma", "expit"}
_LARGEST_RIVALLED = 14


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
def stable_form(formula: Term, context: Context, search: bool = True) -> StableForm:
    """Without `search`, only the fixed rules are used."""
    spelt = spelt_out(formula, context)
    names = tuple((node.unnamed(), node.value) for node in spelt.walk() if node.op == "named")
    form = StableForm(spelt.unnamed(), names)
    givens = tuple(given.unnamed() for given in context.givens if not given.has("eq", "forall", "sum", "product"))
    context = replace(context, givens=givens)
    if search and _is_elementary(form.formula, context) and not formula.has("law"):
        lowered(form.formula)  # refuses what no kernel can compute
        form = reduce(StableForm.rewritten, _rewrites(form.formula, context), form)
    else:
        form = _by_rules(form, frozenset(formula.unnamed().walk() if search else ()), context)
    labels = {part: name for part, name in reversed(form.names) if part.args}
    return replace(form, formula=_labelled(form.formula, labels))


def _is_elementary(term: Term, context: Context) -> bool:
    """Can the search judge it, and the provers read it?"""
    return all(node.op in _ELEMENTARY for node in term.walk()) and not any(context[name].shape for name in term.free)


def _by_rules(form: StableForm, written: frozenset[Term], context: Context) -> StableForm:
    """By the rules for logarithms and tails. An elementary part that they leave as it was written is searched."""
    techniques: list[str] = []

    def searched_part(part: Term, scope: Scope) -> Term | None:
        if part not in written or not _is_elementary(part, scope.context):
            return None
        if not any(node.op == "sum" or (node.op == "add" and _has_function(node)) for node in part.walk()):
            return None
        givens = tuple(
            given for given in scope.context.givens if _is_elementary(given, context) and not given.has("eq")
        )
        found = reduce(StableForm.rewritten, _rewrites(part, replace(scope.context, givens=givens)), StableForm(part))
        techniques.extend(found.rewrites)
        return found.formula

    careful, scope = Careful(searched_part), scope_of(context)
    moved = pushed(form.formula, scope)
    formula = careful(moved, scope)
    techniques += ["logarithms moved inwards, and the other tail for 1 - p"] * (moved != form.formula)
    return StableForm(formula, form.names, tuple(dict.fromkeys([*techniques, *careful.techniques])))


def _has_function(term: Term) -> bool:
    return any(node.op in FUNCTIONS and node.op not in ("abs", "floor", "ceil") for node in term.walk())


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
    careful, scope = Careful(), scope_of(own)
    has_tail = any(node.op == "div" and node.args[1].has("Phi") for node in term.walk())
    has_logarithm = any(node.op in ("log", "log1p") and is_extreme(node.args[0]) for node in term.walk())
    by_rules = careful(pushed(term, scope), scope) if has_tail or has_logarithm else None
    # Seeded points seldom meet the far tails for which the rules are made, and a whole log-density is slow to search.
    settled = by_rules is not None and (term.has("Phi") or size(term) > _LARGEST_RIVALLED)
    found = None if settled else searched(term, start, own, by_rules)
    if found is None and by_rules is not None:
        return [Rewrite("; ".join(["logarithms moved inwards", *careful.techniques]), term, by_rules)]
    return [*rewrites, *(found or ())]


def _outermost(term: Term, ops: tuple[str, ...]) -> list[Term]:
    if term.op in ops:
        return [term]
    return list(dict.fromkeys(part for arg in term.args for part in _outermost(arg, ops)))


def _stand_in(part: Term, name: Term, context: Context) -> Variable:
    """A symbol that ranges over at least the values of a member or a sum."""
    if part.op == "idx":
        return Variable(name.value, context[part.value].domain)
    return Variable(name.value, POSITIVE if Ranges.within(context).of(part).positive else REAL)
