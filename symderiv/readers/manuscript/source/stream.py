"""Tokens still to be read, and the meanings of the author's macros in the groups that are open."""

from dataclasses import dataclass

from symderiv.errors import InputError
from symderiv.readers.manuscript.tokens import Token, spelling

END_OF_INPUT = "end of input"
# Authors restyle these, and their meaning stays.
_KEPT = frozenset(
    r"\section \subsection \subsubsection \chapter \paragraph \title \label \ref \eqref \cref \left \right \begin \end "
    r"\input \include \item \par \\ \tag \frac \sqrt".split()
)


@dataclass(frozen=True)
class Parameter:
    """How a macro takes one argument. By default, as a group or a single token."""

    default: tuple[Token, ...] | None = None  # it is optional, in square brackets
    is_star: bool = False
    until: tuple[str, ...] = ()  # it is delimited by these tokens


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()  # tokens that must follow its name
    final: bool = False  # the body is a built-in command, whatever that name is given to later


class Source:
    """Tokens as they stand, with nothing expanded."""

    def __init__(self, tokens: list[Token], macros: dict[str, Macro]) -> None:
        self.macros = macros
        self.stack = tokens[::-1]
        self._saved: list[dict[str, Macro | None]] = []  # for each open group, the meanings to put back

    def push(self, tokens: list[Token]) -> None:
        self.stack += reversed(tokens)

    def peek(self) -> Token:
        return self.stack[-1] if self.stack else Token("")

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        if found:
            self.stack.pop()
        return found

    def argument(self) -> list[Token]:
        if self.peek().text == "{":
            return self.until(("}",), self.stack.pop())
        return [] if self.peek().text in ("", "}", END_OF_INPUT) else [self.stack.pop()]

    def name(self) -> str:
        return spelling(self.argument())

    def optional(self) -> list[Token] | None:
        return self.until(("]",), self.stack.pop()) if self.peek().text == "[" else None

    def until(self, closing: tuple[str, ...], opening: Token) -> list[Token]:
        tokens: list[Token] = []
        depth, size = 0, len(closing)
        while self.stack:
            tokens.append(token := self.stack.pop())
            is_outside = depth == (size > 1 and token.text == "}")
            if is_outside and token.text == closing[-1] and tuple(last.text for last in tokens[-size:]) == closing:
                return tokens[:-size]
            depth += (token.text == "{") - (token.text == "}")
        raise InputError(f"{opening.place}: this {opening.text} is never closed")

    def define(self, name: str, macro: Macro | None, *, everywhere: bool = False) -> None:
        if name in _KEPT or not name:
            return
        if everywhere:
            for saved in self._saved:
                saved.pop(name, None)
        elif self._saved:
            self._saved[-1].setdefault(name, self.macros.get(name))
        self._set(name, macro)

    def open_group(self) -> None:
        self._saved.append({})

    def close_group(self) -> None:
        for name, macro in self._saved.pop().items() if self._saved else ():
            self._set(name, macro)

    def _set(self, name: str, macro: Macro | None) -> None:
        if macro is None:
            self.macros.pop(name, None)
        else:
            self.macros[name] = macro
