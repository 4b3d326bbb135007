"""The author's macros, expanded by substitution alone and within a budget."""

from collections.abc import Iterator
from dataclasses import dataclass

from symderiv.errors import InputError
from symderiv.readers.manuscript.tokens import Token, spelling, tokenise

_LONGEST_EXPANSION = 20_000  # tokens from one use of a macro in the source
_ALL_EXPANSIONS = 3_000_000
_NEW_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
# Authors restyle these, and their meaning stays.
_KEPT = frozenset(r"\section \subsection \subsubsection \chapter \label \ref \eqref \left \right \begin \end".split())


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    arguments: int = 0
    default: tuple[Token, ...] | None = None  # of an optional first argument
    starred: bool = False  # a star after it changes the size of its brackets, and nothing else
    final: bool = False  # the body is a built-in command, whatever that name is given to later


class Stream:
    """Tokens still to be read. Iterating expands macros and takes in their definitions."""

    def __init__(self, tokens: list[Token], macros: dict[str, Macro]) -> None:
        self.macros = macros
        self._stack = tokens[::-1]
        self._unexpanded = len(self._stack)  # the tokens below this height are the source's own
        self._spent = self._spent_in_all = 0

    def __iter__(self) -> Iterator[Token]:
        while self._stack:
            if len(self._stack) <= self._unexpanded:
                self._unexpanded, self._spent = len(self._stack) - 1, 0
            token = self._stack.pop()
            if token.text in (r"\begin", r"\end") and (macro := self._environment(token)):
                self._expand(token, macro)
            elif token.text in self.macros:
                macro = self.macros[token.text]
                if macro.final:
                    yield token.spelled(macro.body[0].text)
                else:
                    self._expand(token, macro)
            elif token.text[0] != "\\" or not self._obeyed(token):
                yield token

    def insert(self, tokens: list[Token]) -> None:
        """Read a file's tokens next."""
        self._stack += reversed(tokens)
        self._unexpanded = len(self._stack)

    def peek(self) -> Token:
        return self._stack[-1] if self._stack else Token("")

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        if found:
            self._stack.pop()
        return found

    def argument(self) -> list[Token]:
        if self.peek().text == "{":
            return self._until("}")
        return [self._stack.pop()] if self._stack else []

    def optional(self) -> list[Token] | None:
        return self._until("]") if self.peek().text == "[" else None

    def _until(self, closing: str) -> list[Token]:
        opening, depth = self._stack.pop(), 0
        tokens: list[Token] = []
        while self._stack:
            token = self._stack.pop()
            if token.text == closing and not depth:
                return tokens
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        raise InputError(f"{opening.place}: this {opening.text} is never closed")

    def _environment(self, command: Token) -> Macro | None:
        if self.peek().text != "{":
            return None
        name = "".join(token.text for token in self._stack[:-40:-1]).partition("}")[0]
        macro = self.macros.get(f"{command.text}{name}}}")
        if macro:
            self.argument()
        return macro

    def _expand(self, use: Token, macro: Macro) -> None:
        arguments: list[list[Token]] = []
        if macro.starred and not self.accept("*"):
            self.optional()
        if macro.default is not None:
            given = self.optional()
            arguments.append([_moved(token, use) for token in macro.default] if given is None else given)
        arguments += [self.argument() for _ in range(macro.arguments - len(arguments))]
        self._unexpanded = min(self._unexpanded, len(self._stack))
        values = {f"#{place}": argument for place, argument in enumerate(arguments, 1)}
        size = 1 + sum(len(values.get(token.text, "1")) for token in macro.body)
        self._spent += size
        self._spent_in_all += size
        if self._spent > _LONGEST_EXPANSION or self._spent_in_all > _ALL_EXPANSIONS:
            raise InputError(f"{use.place}: the macro {use.text} expands without end, or to too much text")
        tokens = [new for token in macro.body for new in values.get(token.text, [_moved(token, use)])]
        self._stack += reversed([token._replace(spaced=True) for token in tokens[:1]] + tokens[1:])

    def _obeyed(self, token: Token) -> bool:
        """Take in a definition, or pass over what `\\iffalse` hides."""
        command = token.text
        if command in (*_NEW_COMMANDS, r"\DeclareMathOperator", r"\DeclarePairedDelimiter"):
            self.accept("*")
            name = spelling(self.argument())
            macro = self._new_macro() if command in _NEW_COMMANDS else self._new_operator(command)
            if command != r"\providecommand" or name not in self.macros:
                self._define(name, macro)
        elif command in (r"\newenvironment", r"\renewenvironment"):
            name = spelling(self.argument())
            opening, closing = self._new_macro(), Macro(tuple(self.argument()))
            if command == r"\newenvironment":
                self.macros |= {rf"\begin{{{name}}}": opening, rf"\end{{{name}}}": closing}
        elif command in (r"\def", r"\gdef", r"\edef"):
            self._plain_definition()
        elif command == r"\let":
            name = spelling(self.argument())
            self.accept("=")
            if meaning := self.argument():
                self._define(name, self.macros.get(meaning[0].text) or Macro(tuple(meaning), final=True))
        elif command == r"\iffalse":
            self._skip_branch()
        else:
            return False
        return True

    def _define(self, name: str, macro: Macro) -> None:
        if name.startswith("\\") and name not in _KEPT:
            self.macros[name] = macro

    def _new_macro(self) -> Macro:
        count, default = spelling(self.optional() or []), self.optional()
        arguments = int(count) if count in tuple("123456789") else 0
        return Macro(tuple(self.argument()), arguments, None if default is None else tuple(default))

    def _new_operator(self, command: str) -> Macro:
        if command == r"\DeclareMathOperator":
            return Macro((*tokenise(r"\operatorname{"), *self.argument(), Token("}")))
        left, right = self.argument(), self.argument()
        return Macro((Token(r"\left"), *left, Token("#1"), Token(r"\right"), *right), 1, starred=True)

    def _plain_definition(self) -> None:
        name, pattern = spelling(self.argument()), []
        while self.peek().text not in ("{", ""):
            pattern.append(self._stack.pop().text)
        body = tuple(self.argument())
        if pattern == [f"#{place + 1}" for place in range(len(pattern))]:
            self._define(name, Macro(body, len(pattern)))
        else:  # delimited arguments are not followed, so steps that use it are unreadable
            self.macros.pop(name, None)

    def _skip_branch(self) -> None:
        depth = 1
        while self._stack and depth:
            text = self._stack.pop().text
            depth += text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
            depth -= text == r"\fi" or (text == r"\else" and depth == 1)


def _moved(token: Token, use: Token) -> Token:
    return Token(token.text, use.file, use.line, token.spaced)
