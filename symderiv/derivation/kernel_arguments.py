"""A quantity of a derivation, with the arguments that its generated function is to take."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.substitution import rename
from symderiv.algebra.term import Term, fresh, sym
from symderiv.derivation.claim import Claim
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.derivation.limits import with_symbol_for
from symderiv.errors import InputError


def kernel_spec(
    name: str, claim: Claim, context: Context, arguments: Mapping[str, Term], claims: Mapping[str, Claim]
) -> KernelSpec:
    """`arguments` names symbols, or defined quantities that the caller is to supply; other symbols follow them."""
    if claim.formula is None:
        raise InputError(f"{claim.id} names no quantity, so it can have no kernel")
    whole = Term("and", [claim.formula, *context.givens])
    names: dict[str, str] = {}
    for argument, term in arguments.items():
        if term.op == "named":
            symbol = fresh(argument, context.names)
            whole = with_symbol_for(whole, term.value, symbol)
            context = context.declaring(Variable(symbol.value, meaning=claims[term.value].title))
            term = symbol
        if term.op != "sym" or term.value not in whole.args[0].free:
            raise InputError(f"the kernel {name} does not depend on {argument} ({term})")
        names[term.value] = argument
    formula, *givens = whole.args
    names |= {v.name: v.name for v in context.variables if v.name in _needed(formula, context) and v.name not in names}
    _check_distinct(name, names, whole)
    return KernelSpec(
        name=name,
        formula=rename(formula, names),
        context=Context(
            tuple(replace(context[own], name=argument) for own, argument in names.items()),
            tuple(rename(given, names) for given in givens if given.free <= formula.free),
        ),
        title=claim.title,
        claim=claim.id,
        label=claim.label,
        stands_for=tuple((argument, arguments.get(argument, sym(own))) for own, argument in names.items()),
    )


def _needed(formula: Term, context: Context) -> frozenset[str]:
    return formula.free.union(*(size.free for name in formula.free for size in context[name].shape or ()))


def _check_distinct(kernel: str, names: Mapping[str, str], whole: Term) -> None:
    bound: Iterable[str] = {node.value for node in whole.walk() if node.op == "sym"} - whole.free
    taken = [*names.values(), *bound]
    for name in sorted(name for name in taken if taken.count(name) > 1):
        raise InputError(f"the kernel {kernel} would use the name {name} for two things")
