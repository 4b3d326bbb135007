"""A single kernel as a Python module, and that module run."""

import hashlib
import linecache
from typing import Any

from symderiv.codegen import runtime
from symderiv.codegen.program import Program
from symderiv.codegen.targets.naming import Names
from symderiv.codegen.targets.numpy.package import module_text
from symderiv.codegen.targets.numpy.printer import is_identifier


def printed(program: Program) -> str:
    return module_text([program], [Names(is_identifier).new(program.spec.name)], runtime.__name__)


def loaded(source: str, target: str) -> Any:
    place = f"<kernel {hashlib.sha256(source.encode()).hexdigest()[:8]}>"
    linecache.cache[place] = len(source), None, source.splitlines(keepends=True), place
    namespace: dict[str, Any] = {"__name__": place}
    exec(compile(source, place, "exec"), namespace)
    function = next(value for value in reversed(namespace.values()) if hasattr(value, "definition") and callable(value))
    function.source = source
    return function if target == "numpy" else function.using(target=target)
