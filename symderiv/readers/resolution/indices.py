"""Of which members of a family a given speaks.

An index that the claim does not fix runs over all its values: those of its domain that the givens about it allow. A
given about two members of one family speaks of distinct ones, unless it treats the two indices as a pair.
"""

from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import combinations

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import NEGATED, SERIES, STATISTICAL
from symderiv.algebra.term import ZERO, Term, call, conjuncts, sym
from symderiv.readers.resolution.reading import Reading, Weight

_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}


def subscripts(term: Term) -> frozenset[str]:
    """The free names that stand in an index."""
    if not term.has("idx"):
        return frozenset()
    return term.free & {name for node in term.walk() if node.op == "idx" for index in node.args for name in index.free}


def quantified(given: Term, fixed: Set[str], guards: tuple[Term, ...] = ()) -> Term:
    """A given about `x[j]` speaks of every `j` that the guards allow, unless `j` is one of the `fixed` names."""
    if given.op == "and":
        return given.with_args(quantified(part, fixed, guards) for part in given.args)
    names = subscripts(given) - fixed
    exempt = [call(NEGATED[g.op], *g.args) if g.op in NEGATED else call("not", g) for g in guards if g.free & names]
    exempt = exempt if any(len(case.free & names) > 1 for case in exempt) else [*_same_member(given, names), *exempt]
    if exempt:
        given = Term("or", [*exempt, *(given.args if given.op == "or" else [given])])
    for name in sorted(names):
        given = call("forall", given, sym(name))
    return given


def with_quantifiers(term: Term, context: Context, *, boldly: bool = False) -> Context:
    """Quantify each index that can only be running. Or, `boldly`, each that may be."""
    whole = Term("and", [term, *context.givens])
    if not (indices := subscripts(Term("and", context.givens))):
        return context
    series = [node for node in whole.walk() if node.op in SERIES]
    sizes = [size for variable in context.variables for size in variable.shape or ()]
    counts = Term("group", [*sizes, *(end for node in series for end in node.args[2:])]).free & whole.free
    bound = {node.args[1].value for node in series}
    plain = [given for given in context.givens if not given.has("idx", *STATISTICAL)]
    declared = {variable.name for variable in context.variables if not variable.presumed}
    pinned = {
        name
        for given in plain
        if given.free.isdisjoint(bound & indices - counts)
        and not (len(given.free) > 1 and given.free <= indices - term.free)
        for name in given.free & declared
    }
    # Beside an undeclared index, a declared one picks a member out, as k does in x[k] >= x[j].
    pinned |= {
        name for given in context.givens if subscripts(given) - declared for name in subscripts(given) & declared
    }
    running = {
        name
        for name in indices
        if (name not in counts or name not in declared)
        and (boldly or (name in bound and name not in counts) or name not in term.free | pinned)
        and not any(given.op == "eq" and name in given.free for given in plain)
        and not (name in context.random_names or context[name].indices)
    }
    givens = []
    for given in context.givens:
        names = subscripts(given) & running
        guards = [g for g in plain if g.free & names and not g.free & running - names]
        guards += [condition for name in sorted(names) for condition in context[name].domain.conditions(sym(name))]
        needed = tuple(guard for guard in guards if not _is_idle(guard, given, names, term, context))
        givens.append(quantified(given, whole.free - running, needed))
    return replace(context, givens=tuple(givens))


def index_readings(reading: Reading) -> list[Reading]:
    """A proof for one member is a proof for all. A failure may come from having read the given too narrowly."""
    general = with_quantifiers(reading.term, reading.context, boldly=True)
    if general == reading.context:
        return [reading]
    given = next(old for old, new in zip(reading.context.givens, general.givens, strict=True) if old != new)
    name = min(subscripts(given))
    words = f"if {given} holds for every {name}"
    choice = f"to say that, write it with an index that is not declared, or as forall({given}, {name})"
    own = [node for node in given.walk() if node.op == "idx"]
    recurring = {first.value for first, second in combinations(own, 2) if first.value == second.value}
    if any(node.op == "idx" and node.value in recurring and node not in own for node in reading.term.walk()):
        reading = replace(
            reading, unsure=f"the given {given} is read at one {name}; for all, write forall(..., {name})"
        )
    return [reading, reading.other(reading.term, general, words, choice, Weight.EXCUSE)]


def _same_member(given: Term, names: Set[str]) -> list[Term]:
    """The case in which a covariance, an independence or an inequality would be between a member and itself."""
    if len(names) < 2 or given.op == "or" or not (given.has(*STATISTICAL) or given.op in ("ne", "lt", "gt")):
        return []
    joints = [node for node in given.walk() if node.op in STATISTICAL] or [given]
    rest = given.rewrite(lambda node: ZERO if node in joints else node)
    for joint in joints:
        for first, second in combinations((node for node in joint.walk() if node.op == "idx"), 2):
            pairs = [(a, b) for a, b in zip(first.args, second.args, strict=False) if a != b]
            if first.value == second.value and pairs and all(x in map(sym, names) for pair in pairs for x in pair):
                same = [call("eq", a, b) for a, b in pairs]
                is_treated = any(_pairs_them(rest, {a.value, b.value}) for a, b in pairs)
                return [] if is_treated else [same[0] if len(same) == 1 else Term("and", same)]
    return []


def _pairs_them(term: Term, pair: set[str]) -> bool:
    """As s[i, j], abs(i - j) and a case i = j do, which have a value on the diagonal."""
    bare = term.rewrite(lambda node: ZERO if node.op == "idx" and not pair <= node.free else node)
    return pair <= bare.free


def _is_idle(guard: Term, given: Term, names: Set[str], term: Term, context: Context) -> bool:
    """Does a bound on an index exclude only members of which nothing else speaks? Those may be copies of the rest."""
    if guard.op not in _MIRRORED:
        return False
    op, (index, end) = guard.op, guard.args
    if index.op != "sym" or index.value not in names:
        op, index, end = _MIRRORED[op], end, index
    if index.op != "sym" or end.free & names:
        return False
    places = {(n.value, p) for n in given.walk() if n.op == "idx" for p, arg in enumerate(n.args) if arg == index}
    elsewhere = given.rewrite(lambda n: n.with_args(ZERO if a == index else a for a in n.args) if n.op == "idx" else n)
    if index.value in elsewhere.free:
        return False
    for other in (term, *(other for other in context.givens if other != given)):
        for member, ranges in _members(other, {}):
            for subscript in (arg for place, arg in enumerate(member.args) if (member.value, place) in places):
                is_running = other is not term and subscript.op == "sym" and subscript.value not in term.free
                if not (is_running and subscript.value not in ranges) and not _meets(
                    subscript, op, end, ranges, context
                ):
                    return False
    return True


def _members(term: Term, ranges: dict[str, tuple[Term, ...]]) -> Iterator[tuple[Term, dict[str, tuple[Term, ...]]]]:
    """Each member of a family, with the bounds of the sums around it."""
    seen, waiting = set(), [term]
    while waiting:
        if (node := waiting.pop()) in seen or not node.has("idx"):
            continue
        seen.add(node)
        if node.op == "idx":
            yield node, ranges
        if node.op in SERIES:
            yield from _members(node.args[0], ranges | {node.args[1].value: node.args[2:]})
        waiting += node.args[2:] if node.op in SERIES else node.args


def _meets(subscript: Term, op: str, end: Term, ranges: dict[str, tuple[Term, ...]], context: Context) -> bool:
    is_lower = op in ("gt", "ge")
    if subscript == end:
        return op in ("le", "ge")
    if subscript.op == "sym" and subscript.value in ranges:
        inner = {name: ends for name, ends in ranges.items() if name != subscript.value}
        return _meets(ranges[subscript.value][not is_lower], op, end, inner, context)
    domain = context[subscript.value].domain if subscript.op == "sym" else None
    value = rational(subscript) if domain is None else domain.lower if is_lower else domain.upper
    if value is None or (limit := rational(end)) is None:
        return call(op, subscript, end) in (part for given in context.givens for part in conjuncts(given))
    return {"gt": value > limit, "ge": value >= limit, "lt": value < limit, "le": value <= limit}[op]
