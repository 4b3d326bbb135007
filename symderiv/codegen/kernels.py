"""The front door of code generation."""

import hashlib
import linecache
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from symderiv.codegen import runtime
from symderiv.codegen.measurement import Accuracy, measured
from symderiv.codegen.measurement.points import seeded_points
from symderiv.codegen.measurement.reference import holds
from symderiv.codegen.naming import Names
from symderiv.codegen.numpy.package import module_text, package
from symderiv.codegen.numpy.printer import is_identifier
from symderiv.codegen.program import Program, program_of
from symderiv.codegen.r.printer import RKernel, r_file
from symderiv.codegen.related import derivative_of, solved_for
from symderiv.codegen.runtime.c.compiler import CompilerError
from symderiv.codegen.stability import stable_form
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.functions.derivative import without_derivatives

__all__ = ["Accuracy", "accuracy", "compiled", "derivative_of", "package_files", "solved_for"]

TARGETS = ("numpy", "c", "r")


def package_files(name: str, title: str, specs: Sequence[KernelSpec]) -> dict[str, str]:
    """The text of each file of the Python package and of the R file, by its path within the output folder."""
    programs = [_program(spec) for spec in specs]
    files = {f"{name}_kernels/{path}": text for path, text in package(title, programs).items()}
    return files | {f"{name}/kernels.R": r_file(title, programs)}


def compiled(spec: KernelSpec, *, target: str = "numpy") -> Any:
    """A function of keyword arguments, with the target's code as its `source`."""
    if target not in TARGETS:
        raise InputError(f"there is no target {target!r}; choose from {', '.join(TARGETS)}")
    program = _program(spec)
    with _naming(spec):
        if target == "r":
            return RKernel(r_file(spec.title or spec.name, [program]))
        function = _python_function(program)
        return function if target == "numpy" else function.using(target=target)


def accuracy(spec: KernelSpec, *, points: int = 80, target: str = "numpy") -> Accuracy:
    """The kernel's worst error on this machine, at seeded points of its domain that are well conditioned."""
    program, formula = _program(spec), without_derivatives(spec.formula).unnamed()
    bounds = [end.free for node in formula.walk() if node.op in ("sum", "product") for end in node.args[2:]]
    tried = seeded_points(program.arguments, frozenset().union(*bounds), 4 * points)
    givens = [given.unnamed() for given in spec.context.givens if str(given) not in program.unchecked]
    valid = (point for point in tried if all(holds(given, point) for given in givens))
    return measured(_python_function(program).using(target=target), formula, valid, points // 4 if bounds else points)


def _program(spec: KernelSpec) -> Program:
    with _naming(spec):
        return program_of(spec, stable_form(without_derivatives(spec.formula), spec.context))


def _python_function(program: Program) -> Any:
    name = Names(is_identifier).new(program.spec.name)
    source = module_text([program], [name], runtime.__name__)
    place = f"<kernel {name} {hashlib.sha256(source.encode()).hexdigest()[:8]}>"
    linecache.cache[place] = len(source), None, source.splitlines(keepends=True), place
    namespace: dict[str, Any] = {"__name__": place}
    exec(compile(source, place, "exec"), namespace)
    function = namespace[name]
    function.source = source
    return function


@contextmanager
def _naming(spec: KernelSpec) -> Iterator[None]:
    try:
        yield
    except (InputError, NotImplementedError, CompilerError) as error:
        raise InputError(f"cannot generate the kernel {spec.name}: {error}") from None
