"""Limits, values and kernels of single formulas."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.substitution import rename, substitute
from symderiv.algebra.term import Term, sym
from symderiv.api.checking import settings
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.kernel_arguments import kernel_spec
from symderiv.derivation.kernel_spec import KernelSpec, kernel_options
from symderiv.derivation.limits import limit_question
from symderiv.derivation.result import Result
from symderiv.errors import InputError
from symderiv.readers.resolution import completed, tied_names
from symderiv.readers.targets import read_target
from symderiv.readers.text import read_claim, read_formula
from symderiv.verification.run import verify_document


def kernel(
    formula: Any,
    symbols: Mapping[str, str] | None = None,
    given: Iterable[Any] = (),
    target: str = "numpy",
    *,
    derivative: str | None = None,
    solve_for: str | None = None,
    numeric: bool = False,
    bracket: tuple[float, float] | None = None,
    gradient: Iterable[str] | str = (),
    hessian: bool = False,
    first_index: int | str | None = None,
) -> Any:
    """A fast, checked function of keyword arguments, with its code as `.source`. The formula is text or SymPy.

    A dict of formulas gives a named tuple of their values. With `derivative` it computes the derivative in that symbol.
    With `gradient` it gives the value and the gradient in those symbols, and with `hessian` the Hessian too.

    With `solve_for`, the formula is an equation `name = ...`, and the function gives that other symbol from `name`, by
    a solution that was proved. With `numeric` it may be any equation or inequality, whose root is sought within the
    symbol's domain and the `bracket`; for an integer, the function gives the least that suffices.

    `first_index` is that of every array, as in 1; or "read", to start each at the first member that the formula reads.
    """
    from symderiv.codegen import kernels

    several = isinstance(formula, Mapping)
    given = list(given) if isinstance(given, Iterator) else given
    options = kernel_options(gradient, hessian, first_index)
    if (numeric and solve_for is None) or (bracket is not None and not numeric):
        raise InputError("numeric=True goes with solve_for, and a bracket with both")
    if (several and (derivative or solve_for or options["gradient"])) or (
        numeric and (derivative or options["gradient"])
    ):
        raise InputError(
            f"{'several formulas' if several else 'a numeric solution'} takes no other option of that kind"
        )
    if several:
        term, context = _read_several(formula, symbols, given)
    else:
        term, context = (read_formula if solve_for is None else read_claim)(formula, symbols, given)
    term, context = kernels.with_laws(term, context)
    spec = KernelSpec("formula", term, _arguments_of(term, context), outputs=tuple(formula) if several else ())
    if solve_for is not None and numeric:
        spec = kernels.solved_numerically(spec, solve_for, bracket)
    elif solve_for is not None:
        if term.op != "eq" or term.args[0].op != "sym":
            raise InputError(f"solve_for needs an equation with one name on its left, as in n = ...; got {term}")
        name, term = term.args
        spec = kernels.solved_for(KernelSpec(name.value, term, _arguments_of(term, context)), solve_for, name.value)
    spec = spec if derivative is None else kernels.derivative_of(spec, derivative)
    return kernels.compiled(replace(spec, **options), target=target, warn=True)


def _read_several(
    formulas: Mapping[str, Any], symbols: Mapping[str, str] | None, given: Iterable[Any]
) -> tuple[Term, Context]:
    """A later formula may use the name of an earlier one, unless that is declared as a symbol."""
    if not formulas or not all(isinstance(name, str) and name for name in formulas):
        raise InputError('several formulas are a dict by their names, as in {"mean": "n*p", "variance": "n*p*(1 - p)"}')
    parts: dict[str, Term] = {}
    variables, givens = dict[str, Variable](), dict[Term, None]()
    for name, formula in formulas.items():
        term, context = read_formula(formula, symbols, given)
        taken = {*(symbols or ()), *Term("group", parts.values()).free}
        parts[name] = substitute(term, {own: part for own, part in parts.items() if own not in taken})
        variables |= {variable.name: variable for variable in context.variables}
        givens |= dict.fromkeys(context.givens)
    return Term("group", parts.values()), Context(tuple(variables.values()), tuple(givens))


def limit(target: Any, id: str, to: Mapping[str, Any], *, given: Iterable[Any] = (), timeout: float = 60) -> Result:
    """Derive a limit of the quantity `id`, as each name in `to` goes to its point, from left to right.

    A name is a symbol's or a defined quantity's. The answer is the result's `derived["limit"]`.
    """
    document = read_target(target)
    spec = kernel_of(document, id)
    claim = document.by_id.get(id) or document.claim(spec.claim if spec else id)
    formula, context, aliases = _in_kernels_names(claim, spec)
    named = {node.value: node for node in formula.walk() if node.op == "named"}
    tied = tied_names(formula, context)
    moving = {**named, **{name: sym(name) for name in formula.free | tied}, **aliases}
    steps = [(_looked_up(str(name), moving, id), _point(point, moving)) for name, point in to.items()]
    conditions = [read_claim(condition)[0] for condition in ([given] if isinstance(given, str) else given)]
    context = completed(formula, context.assuming(*conditions))
    asked = Claim(id, Kind.LIMIT, limit_question(formula, steps, tied=tied), context, formula, title=claim.title)
    alone = Document(document.name, document.title, context.variables, (asked,))
    return verify_document(alone, (), settings(timeout, cache=True))[id]


def evaluate(target: Any, id: str, values: Mapping[str, Any]) -> Any:
    """The quantity `id`, or the kernel of that name, at numbers or arrays, which broadcast."""
    return called(spec_to_evaluate(read_target(target), id, values), values)


def called(spec: KernelSpec, values: Mapping[str, Any]) -> Any:
    from symderiv.codegen.kernels import compiled

    try:
        return compiled(spec)(**values)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None


def spec_to_evaluate(document: Document, id: str, names: Iterable[str]) -> KernelSpec:
    """The quantity's kernel; or, if only that fits the names given, its formula with all its own symbols."""
    names, declared = list(names), kernel_of(document, id)
    claim = document.claim(declared.claim if declared else id)
    formula, context, _ = _in_kernels_names(claim, declared)
    plain = kernel_spec(id.replace(".", "_").replace("-", "_"), replace(claim, formula=formula), context, {}, {})
    candidates = [declared, replace(plain, instead=declared.instead, errata=declared.errata)] if declared else [plain]
    spec = next((one for one in candidates if set(names) <= one.context.names), candidates[0])
    arguments = [variable.name for variable in spec.context.variables]
    for name in names:
        _looked_up(name, dict.fromkeys(arguments, formula), id)
    inferred = any(variable.indices or variable.shape for variable in spec.context.variables)
    if (missing := [name for name in arguments if name not in names]) and not inferred:
        raise InputError(f"{id} needs a value for {', '.join(missing)}, as in {missing[0]}=1")
    return spec


def kernel_of(document: Document, id: str) -> KernelSpec | None:
    for field in ("equation", "claim", "name"):
        if spec := next((spec for spec in document.kernels if getattr(spec, field) == id), None):
            return spec if field != "name" or id not in document.by_id else None
    return None


def _in_kernels_names(claim: Claim, spec: KernelSpec | None) -> tuple[Term, Context, dict[str, Term]]:
    """A quantity with the givens that bear on it, and what else its symbols and inner quantities may be called."""
    if claim.formula is None:
        raise InputError(f"{claim.id} is a claim ({claim.kind}) that names no quantity; choose one that does")
    pairs = spec.stands_for if spec else ()
    names = {own.value: argument for argument, own in pairs if own.op == "sym"}
    if (claim.formula.free - names.keys()) & set(names.values()):
        names = {}
    formula, moments = claim.formula, claim.formula.has(*MOMENTS)
    givens = [given for given in claim.context.givens if moments or given.free <= formula.free]
    kept = _arguments_of(formula, Context(claim.context.variables, tuple(givens)))
    variables = tuple(replace(variable, name=names.get(variable.name, variable.name)) for variable in kept.variables)
    aliases = {own: sym(argument) for own, argument in names.items()}
    aliases |= {argument: rename(own, names) for argument, own in pairs if own.op == "named"}
    return rename(formula, names), Context(variables, tuple(rename(given, names) for given in givens)), aliases


def _arguments_of(formula: Term, context: Context) -> Context:
    """The context without the declarations that nothing uses."""
    used = Term("and", (formula, *context.givens)).free
    used = used.union(*(size.free for name in used for size in context[name].shape or ()))
    return Context(tuple(variable for variable in context.variables if variable.name in used), context.givens)


def _looked_up(name: str, known: Mapping[str, Term], id: str) -> Term:
    if name not in known:
        near = "".join(f" (did you mean {match}?)" for match in get_close_matches(name, known, 1))
        symbols = [key for key, term in known.items() if term.op != "sym" or term.value == key]
        raise InputError(f"{id} has no {name}{near}; it has {', '.join(sorted(symbols))}")
    return known[name]


def _point(point: Any, known: Mapping[str, Term]) -> Term:
    term, _ = read_formula("oo" if point in ("inf", "infinity") else point)
    return rename(term, {name: _looked_up(name, known, "the formula").value for name in term.free})
