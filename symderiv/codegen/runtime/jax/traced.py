"""A kernel that JAX can trace, and so compile, vectorise and differentiate.

Values that are known are checked as for any target. A traced one cannot raise, so a cell that breaks a domain or a
given is NaN.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from ..arguments import Domain, Family, as_numbers, common_shape, domain_of, is_traced
from ..definition import Definition, Options
from ..graph import arguments_in
from ..labels import unlabelled
from ..layout import Layout

try:
    import jax
    import jax.numpy as jnp
except ImportError:
    raise NotImplementedError('the JAX target needs JAX: pip install "symderiv[jax]"') from None

from .printer import source


class Traced:
    def __init__(self, definition: Definition, options: Options) -> None:
        if definition.solution:
            raise NotImplementedError('the JAX target has no numeric solutions; use target="numpy"')
        jax.config.update("jax_enable_x64", True)  # a stable form is stable in doubles
        self.definition, self.options, self.source = definition, options, source(definition)
        namespace: dict[str, Any] = {}
        exec(self.source, namespace)  # it holds identifiers, operators and numbers, and nothing that a user wrote
        self._formula = namespace["formula"]

    def shortcut(self, names: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
        return [], {}

    def compute(self, *values: Any) -> Any:
        declarations = self.definition.declarations
        given = {name: _as_one_array(value) for name, value in zip(declarations, values, strict=True)}
        layout = Layout(declarations, given)
        names = [name for name, d in declarations.items() if isinstance(d, Domain) and name not in layout.counts]
        plain = {name: as_numbers(name, unlabelled(given[name])) for name in names}
        shape = common_shape(plain)
        arrays = {name: m.values for name, m in layout.data.items()} | {
            n: np.array(c) for n, c in layout.counts.items()
        }
        broken = reduce(jnp.logical_or, [jnp.any(self._outside(name, array)) for name, array in arrays.items()], False)
        data = {name: float(count) for name, count in layout.counts.items()} | {
            name: members if isinstance(declarations[name], Family) else jnp.asarray(members.values, float)
            for name, members in layout.data.items()
        }
        if self.definition.is_elementwise or not shape:
            return self._cell(data, plain, broken, shape)
        for name, array in plain.items():
            self._outside(name, array)
        moving = {name: jnp.broadcast_to(array, shape).ravel() for name, array in plain.items() if array.ndim}
        found = jax.vmap(lambda own: self._cell(data, plain | own, broken, ()))(moving)
        return jax.tree.map(lambda values: values.reshape(shape + values.shape[1:]), found)

    def _cell(self, data: dict[str, Any], plain: dict[str, Any], broken: Any, shape: tuple[int, ...]) -> Any:
        definition = self.definition
        broken = reduce(jnp.logical_or, [self._outside(name, array) for name, array in plain.items()], broken)
        values = data | {name: (jnp if is_traced(x) else np).asarray(x, float) for name, x in plain.items()}
        with np.errstate(all="ignore"):
            found = self._formula(*(values[name] for name in definition.declarations))
        count = len(definition.results)
        for (text, condition), holds in zip(definition.conditions.items(), found[count:], strict=True):
            if not self.options.checks:
                break
            missing = [jnp.isnan(values[name]) for name in arguments_in(condition) if name in plain]
            fails = ~reduce(jnp.logical_or, missing, jnp.asarray(holds))
            if not is_traced(fails) and fails.any():
                raise definition.broken(text, values)
            broken = broken | fails
        results = [jnp.where(broken, jnp.nan, jnp.zeros(shape) + result) for result in found[:count]]
        return definition.outputs.packed(results, jnp) if definition.outputs else results[0]

    def _outside(self, name: str, values: Any) -> Any:
        """The cells of a traced argument that lie outside its domain. Any other argument is checked at once."""
        domain = domain_of(self.definition.declarations[name])
        if not self.options.checks or domain == Domain(domain.text):
            return False
        if not is_traced(values):
            return domain.check(name, values) or False
        if domain.among:
            return ~jnp.isin(values, jnp.array(domain.among, float))
        bounds = (domain.above, jnp.less_equal), (domain.at_least, jnp.less), (domain.below, jnp.greater_equal)
        tests = [breaks(values, end) for end, breaks in (*bounds, (domain.at_most, jnp.greater)) if end is not None]
        tests += [values == value for value in domain.excluded] + [values > jnp.floor(values)] * domain.integer
        return reduce(jnp.logical_or, tests)


def _as_one_array(value: Any) -> Any:
    """JAX traces a list number by number."""
    traced = isinstance(value, list | tuple) and any(map(is_traced, jax.tree.leaves(value)))
    return jnp.asarray(value) if traced else value
