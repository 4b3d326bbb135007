"""A parse tree turned into a term, as written."""

import re
from collections.abc import Mapping
from typing import Any

from lark import Token, Tree

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.operators import LOGICAL, MOMENTS, Binding, operator
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call
from symderiv.errors import InputError
from symderiv.laws import AUTHORED, LAWS, parameter_names
from symderiv.readers.text.arithmetic import Arithmetic, start_of
from symderiv.readers.text.grammar import DEEPEST_NESTING, located, parse, too_deep
from symderiv.readers.text.vocabulary import ALIASES, ARITY, RESERVED, not_a_function, not_a_law, signature

HIGHEST_DERIVATIVE = 20


def read_term(text: str, declared: Mapping[str, Variable]) -> Term:
    """A formula or a relation. `O(...)` comes back as a call, for the reader of claims to place."""
    term = _Builder(text, declared).build(parse(text))
    if term.has("o"):
        place = re.search(r"\bo\s*\(", text)
        raise located(text, place.start() if place else 0, "say where o holds, as in A = B + o(h) as h -> 0")
    level = {term}
    for _ in range(DEEPEST_NESTING + 1):
        level = {arg for node in level for arg in node.args}
    if level:
        raise too_deep()
    return term


def pointed_at(part: Term, problem: str, text: str, declared: Mapping[str, Variable]) -> InputError | None:
    """An error that shows where the text has this part, if it has it."""
    builder, tree = _Builder(text, declared), parse(text)
    builder.build(tree)
    nodes = tree.iter_subtrees_topdown() if isinstance(tree, Tree) else ()
    found = [node for node in nodes if id(node) in builder.built and part in builder.built[id(node)].walk()]
    return (
        located(text, start_of(min(found, key=lambda node: node.meta.end_pos - start_of(node))), problem)
        if found
        else None
    )


class _Builder(Arithmetic):
    """Adds calls, laws and orders."""

    def _has_law(self, subject: Any, _: Token, law: Any) -> Term:
        left, right = self._formula(subject), self._law(law)
        for name in sorted(filter(self._is_random, _outcomes(right))):
            raise self._error(law, f"this law depends on {name}, which is random: write {left} | {name} ~ ...")
        return call("distributed", left, right)

    def _is_random(self, name: str) -> bool:
        return name in self.declared and self.declared[name].is_random

    def _conditional_law(self, subject: Any, _: Token, given: Tree, tilde: Token, law: Any) -> Term:
        return call("distributed", self._formula(subject), self._law(law), self._condition(given))

    def _condition(self, given: Tree) -> Term:
        return Term("condition", [self._event_or_formula(node) for node in given.children])

    def _event_or_formula(self, node: Any) -> Term:
        return self._event(node) if self.build(node).op in LOGICAL else self.build(node)

    def _event(self, node: Any) -> Term:
        event = self._relation(node)
        if any(part.op in LOGICAL and not operator(part.op).pointwise for part in event.walk()):
            raise self._error(node, "an event, such as X > 1, is needed here")
        return event

    def _law(self, node: Any) -> Term:
        if not (isinstance(node, Tree) and node.data == "call" and len(node.children) == 2):
            raise self._error(node, "a law, such as Normal(0, 1), is needed here")
        name, nodes = _called(node)
        if self._is_function(name):
            raise self._error(name, f"{name} is declared as a function, so it names no law")
        if name not in LAWS:
            raise self._error(name, not_a_law(name))
        count, noncentral = map(len, parameter_names(name))
        if not count <= len(nodes) <= count + noncentral:
            wanted = f"{count} parameter{'s' * (count > 1)}" + " and perhaps a noncentrality" * noncentral
            raise self._error(name, f"{signature(name)} takes {wanted}, not {len(nodes)}")
        if name in AUTHORED:
            weights = [self._argument("weights", place, node) for place, node in enumerate(nodes)]
            return Term("law", [Term("weights", weights)], str(name))
        return Term("law", map(self._formula, nodes), str(name))

    def _law_or_formula(self, node: Any) -> Term:
        if isinstance(node, Tree) and node.data == "call" and not self._is_function(name := _called(node)[0]):
            least, most = ARITY.get(ALIASES.get(name) or name, (0, 0))
            if not least or (name in LAWS and len(_called(node)[1]) != most):
                return self._law(node)
        subject = self._formula(node)
        if not any(map(self._is_random, subject.free)):
            raise self._error(node, f"a law or a random term is needed here, and nothing in {subject} is random")
        return subject

    def _approach(self, relation: Any, word: Token, variable: Token, point: Any) -> Term:
        equation = self._relation(relation)
        left, right = equation.args if equation.op == "eq" else (equation, equation)
        *rest, last = right.args if right.op == "add" else [right]
        if last.op not in ("O", "o") or any(part.has("O", "o") for part in (left, *rest, *last.args)):
            raise self._error(word, "`as` follows an equation that ends in O or o, as in A = B + O(1/n) as n -> oo")
        name, target = self._variable(variable, "what follows `as`"), self._formula(point)
        if name.value in target.free:
            raise self._error(point, f"{name} cannot go to a point that depends on {name}")
        expansion = Term("add", rest) if len(rest) > 1 else rest[0] if rest else ZERO
        return Term("order", (left, expansion, name, last.args[0], target), last.op)

    def _variable(self, node: Any, role: str) -> Term:
        if (variable := self.build(node)).op != "sym":
            raise self._error(node, f"{role} must be the name of its variable")
        return variable

    def _is_function(self, name: str) -> bool:
        return name in self.declared and self.declared[name].sort is Sort.FUNCTION

    def _call(self, name: Token, arguments: Tree, bar: Token | None = None, given: Tree | None = None) -> Term:
        op, nodes = "apply" if self._is_function(name) else ALIASES.get(name, str(name)), arguments.children
        if op != "apply":
            self._check_call(name, op, nodes)
        if bar is not None and op not in MOMENTS and (bar == ";" or op not in ("P", "independent")):
            places = "E, Var or Cov" if bar == ";" else "E, Var, Cov, P or independent"
            raise self._error(bar, f"{str(bar)!r} belongs in {places}; separate arguments with commas")
        args = [self._argument(op, place, node) for place, node in enumerate(nodes)]
        if op == "piecewise":
            args += [TRUE] * (len(args) % 2)
        elif op in ("ones", "zeros") and len(args) == 1:
            args.append(ONE)
        elif op == "diff" and len(args) == 3:
            return self._higher_derivative(args, nodes[2])
        elif op == "at" and len(args) % 2 == 0:
            raise self._error(nodes[-1], "each variable of `at` is followed by its value")
        if given is not None:
            args.append(
                self._condition(given) if bar == "|" else Term("projection", map(self._formula, given.children))
            )
        return Term(op, args, str(name) if op == "apply" else None)

    def _check_call(self, name: Token, op: str, nodes: list[Any]) -> None:
        if op not in ARITY or (name == "Gamma" and len(nodes) == 2):
            raise self._error(name, not_a_function(name, len(nodes)))
        if name in self.declared and op not in RESERVED and len(nodes) == 1 and self.build(nodes[0]).op not in LOGICAL:
            raise self._error(name, f"{name} is declared, and is not a function; for a product, write {name}*(...)")
        least, most = ARITY[op]
        if not least <= len(nodes) <= (most or len(nodes)):
            wanted = {least: "", None: " or more"}.get(most, f" or {most}")
            hint = "; join events with `and`" if op == "P" else "; write decimals with a point" * (len(nodes) > least)
            raise self._error(name, f"{name} takes {least} argument{'s' * (least > 1)}{wanted}, not {len(nodes)}{hint}")

    def _argument(self, op: str, place: int, node: Any) -> Term:
        record = operator(op)
        if record.variable is not Binding.NONE and (place % 2 if op == "at" else place == record.place):
            return self._variable(node, f"the {('second', 'third')[record.place - 1]} argument")
        if op in ("not", "forall") or (op == "piecewise" and place % 2):
            return self._relation(node)
        if op in ("P", "indicator"):
            return self._event(node)
        if op in ("pdf", "cdf", "quantile") and place == 0:
            return self._law_or_formula(node)
        if op == "independent":
            grouped = isinstance(node, Tree) and node.data == "group"
            return Term("group", map(self._outcome, node.children)) if grouped else self._outcome(node)
        if op == "iid" and not self._formula(node).has("idx"):
            raise self._error(node, "iid takes members of families, as in iid(X[j], Y[j])")
        return self._formula(node)

    def _outcome(self, node: Any) -> Term:
        """To be independent of an event is to be independent of its indicator."""
        found = self._event_or_formula(node)
        return call("indicator", found) if found.op in LOGICAL else found

    def _higher_derivative(self, args: list[Term], place: Any) -> Term:
        formula, variable, order = args
        if order.op != "num" or order.value.denominator != 1 or not 1 <= order.value <= HIGHEST_DERIVATIVE:
            raise self._error(place, f"the order of a derivative is a whole number from 1 to {HIGHEST_DERIVATIVE}")
        for _ in range(int(order.value)):
            formula = call("diff", formula, variable)
        return formula


def _called(call: Any) -> tuple[Token, list[Any]]:
    return call.children[0], call.children[1].children


def _outcomes(term: Term) -> set[str]:
    """The names on whose own values the term depends, and not just on their laws."""
    if operator(term.op).statistical:
        return set()
    return {term.value, *(name for arg in term.args for name in _outcomes(arg))} & term.free
