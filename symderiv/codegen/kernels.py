"""The front door of code generation."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

from symderiv.algebra.term import Term
from symderiv.codegen.cache import remembered
from symderiv.codegen.lowering import OF_LAWS
from symderiv.codegen.masses import with_distribution_functions
from symderiv.codegen.measurement.errors import Accuracy, measured
from symderiv.codegen.measurement.points import seeded_points
from symderiv.codegen.measurement.reference import holds
from symderiv.codegen.program import Program, program_of
from symderiv.codegen.related import derivative_of, solved_for, solved_numerically
from symderiv.codegen.runtime.c.compiler import CompilerError
from symderiv.codegen.spelling import spelt_out, with_laws
from symderiv.codegen.targets import TARGETS, description
from symderiv.codegen.targets.numpy.package import package, project
from symderiv.codegen.targets.r.package import r_package
from symderiv.codegen.targets.r.printer import r_file
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.functions.derivative import without_derivatives
from symderiv.laws import law_of

__all__ = [
    "Accuracy",
    "accuracy",
    "compiled",
    "derivative_of",
    "doubts",
    "package_files",
    "solved_for",
    "solved_numerically",
    "with_laws",
]

_GLANCE = 36  # points
_GROSS_ULPS = 1e6  # about ten digits are left


def package_files(name: str, title: str, specs: Sequence[KernelSpec], *, installable: bool = False) -> dict[str, str]:
    """The text of each file of the Python package and of the R file, by its path within the output folder.

    With `installable`, also those of a project for pip and of an R package.
    """
    programs = [_program(spec) for spec in specs]
    files = {f"{name}_kernels/{path}": text for path, text in package(title, programs).items()}
    files[f"{name}/kernels.R"] = r_file(title, programs)
    if installable:
        files |= {f"{name}/python/{path}": text for path, text in project(f"{name}_kernels", title, programs).items()}
        files |= {f"{name}/r/{path}": text for path, text in r_package(f"{name}_kernels", title, programs).items()}
    return files


def compiled(spec: KernelSpec, *, target: str = "numpy", warn: bool = False) -> Any:
    """A function of keyword arguments, with the target's code as its `source`. It may `warn` of what is in doubt."""
    if not isinstance(target, str) or target not in TARGETS:
        raise InputError(f"there is no target {target!r}; choose from {', '.join(TARGETS)}")
    own = TARGETS[target]

    def made() -> tuple[str, list[str]]:
        program = _program(spec, tails=own.has_tails)
        found = _measured(program, _GLANCE, "numpy", _GROSS_ULPS) if warn else None
        lossy = (
            [f"no form of the kernel {spec.name} was found that keeps its digits: {found}"]
            if found and found.at
            else []
        )
        with _naming(spec):
            return own.printed(program), [*filter(None, [description.shift_warning(program)]), *lossy]

    source, messages = remembered((spec, f"{own.language} {own.has_tails}", warn), made)
    with _naming(spec):
        function = own.loaded(source)
    for message in messages if warn else ():
        warnings.warn(message, stacklevel=3)
    return function


def doubts(spec: KernelSpec) -> list[str]:
    """What the kernel's author has yet to choose."""
    return [message for message in [description.shift_warning(_program(spec))] if message]


def accuracy(spec: KernelSpec, *, points: int = 80, target: str = "numpy") -> Accuracy:
    """The kernel's worst error on this machine, at seeded points of its domain that are well conditioned."""
    return _measured(_program(spec, tails=TARGETS[target].has_tails), points, target, 0)


def _measured(program: Program, points: int, target: str, least: float) -> Accuracy:
    """Of several results the worst counts, and of a value with its derivatives the value.

    The reference has no quantiles, noncentral laws or integrals.
    """
    spec, own = program.spec, TARGETS[target]
    noncentral = any(node.op == "law" and not law_of(node).cdf for node in spec.formula.walk())
    if spec.unknown or noncentral or program.result.has("variable", *(op for op in OF_LAWS if "quantile" in op)):
        return Accuracy(0.0, (), 0)
    function = own.loaded(own.printed(program))
    givens = [spelt_out(g.unnamed(), spec.context) for g in spec.context.givens if str(g) not in program.unchecked]

    def of_result(place: int, written: Term) -> Accuracy:
        formula = spelt_out(without_derivatives(written.unnamed()), spec.context)
        bounds = [end.free for node in formula.walk() if node.op in ("sum", "product") for end in node.args[2:]]
        tried = seeded_points(program.arguments, frozenset().union(*bounds), (2 if least else 4) * points)
        valid = (point for point in tried if all(holds(given, point) for given in givens))
        one = (lambda **values: function(**values)[place]) if spec.outputs or spec.gradient else function
        return measured(one, formula, valid, points // 4 if bounds else points, least)

    found = [of_result(*pair) for pair in enumerate(spec.formula.args if spec.outputs else [spec.formula])]
    return max(found, key=lambda accuracy: accuracy.ulps)


def _program(spec: KernelSpec, *, tails: bool = True) -> Program:
    with _naming(spec):
        spec = replace(spec, formula=with_distribution_functions(spec.formula, spec.context)) if tails else spec
        return _remembered_program(spec, tuple(variable.meaning for variable in spec.context.variables))


@lru_cache(maxsize=64)
def _remembered_program(spec: KernelSpec, meanings: tuple[str, ...]) -> Program:
    return program_of(spec)


@contextmanager
def _naming(spec: KernelSpec) -> Iterator[None]:
    try:
        yield
    except (InputError, NotImplementedError, CompilerError) as error:
        raise InputError(f"cannot generate the kernel {spec.name}: {error}") from None
