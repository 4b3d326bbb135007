"""The author's macros, expanded by substitution alone and within a budget."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.conditionals import STAR, Conditionals
from symderiv.readers.manuscript.source.definitions import DEFINERS
from symderiv.readers.manuscript.source.formats import is_markdown
from symderiv.readers.manuscript.source.stream import Macro, Parameter, Source
from symderiv.readers.manuscript.tokens import Token, spelling

_LONGEST_EXPANSION = 20_000  # tokens from one use of a macro in the source
_ALL_EXPANSIONS = 3_000_000
_LONGEST_ARGUMENT = 2_000
_DEEPEST = 20
_OPENS = frozenset(["{", r"\begingroup", r"\bgroup", r"\begin"])
_CLOSES = frozenset(["}", r"\endgroup", r"\egroup", r"\end"])
_SILENT = frozenset(r"\begingroup \endgroup \long \protected \makeatletter \makeatother \noexpand".split())
# LaTeX's own macros take a macro whole as an argument. A script, `\sqrt` and `\overline` take only its first token.
_ARGUMENTS = {
    **dict.fromkeys(r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac \binom \dbinom \tbinom \overset".split(), 2),
    **dict.fromkeys(r"\underset \stackrel".split(), 2),
    **dict.fromkeys(r"\hat \bar \tilde \dot \ddot \check \breve \vec \underline \boldsymbol \bm \text".split(), 1),
    **dict.fromkeys(r"\mathbf \mathrm \mathcal \mathbb \mathsf \operatorname \underbrace \overbrace".split(), 1),
}


class Stream(Source):
    """Iterating expands macros, takes in their definitions and obeys conditionals."""

    def __init__(self, tokens: list[Token], macros: dict[str, Macro], depth: int = 0) -> None:
        super().__init__(tokens, macros)
        self.conditionals = Conditionals(self)
        self._unexpanded = len(self.stack)  # the tokens below this height are the source's own
        self._spent = self._spent_in_all = 0
        self._depth, self._is_global = depth, False

    def __iter__(self) -> Iterator[Token]:
        stack, macros = self.stack, self.macros
        while stack:
            if len(stack) <= self._unexpanded:
                self._unexpanded, self._spent = len(stack) - 1, 0
            token = stack.pop()
            text = token.text
            if text[0] not in "\\{}":
                yield token
                continue
            macro = self._environment(token) if text in (r"\begin", r"\end") else macros.get(text)
            if macro and not macro.final and self._fits(macro):
                self._expand(token, macro)
                continue
            if macro and macro.final:
                token = token.spelled(text := macro.body[0].text)
            if text in _OPENS:
                self.open_group()
            elif text in _CLOSES:
                self.close_group()
            elif text in _ARGUMENTS:
                self._brace_macros(_ARGUMENTS[text])
            if text not in _SILENT and (text[0] != "\\" or not self._obeyed(token)):
                yield token

    def insert(self, tokens: list[Token]) -> None:
        """Read a file's tokens next."""
        self.push(tokens)
        self._unexpanded = len(self.stack)

    def expanded(self, tokens: list[Token]) -> list[Token]:
        if self._depth > _DEEPEST:
            raise InputError(f"{tokens[0].place if tokens else ''}: a macro here expands without end")
        inner = Stream(tokens, self.macros, self._depth + 1)
        inner._spent_in_all = self._spent_in_all
        inner.open_group()
        result = list(inner)
        inner.close_group()
        self._spent_in_all = inner._spent_in_all
        return result

    def _environment(self, command: Token) -> Macro | None:
        if self.peek().text != "{":
            return None
        name = "".join(token.text for token in self.stack[:-40:-1]).partition("}")[0]
        macro = self.macros.get(f"{command.text}{name}}}")
        if not macro:
            return None
        self.argument()
        if command.text == r"\begin":
            return replace(macro, body=(Token(r"\begingroup"), *macro.body))
        return replace(macro, body=(*macro.body, Token(r"\endgroup")))

    def _fits(self, macro: Macro) -> bool:
        """Are its delimiters to come? Otherwise the macro stays as it is written."""
        if macro.prefix and tuple(token.text for token in self.stack[: -len(macro.prefix) - 1 : -1]) != macro.prefix:
            return False
        ends = [parameter.until[-1] for parameter in macro.parameters if parameter.until]
        return not ends or {token.text for token in self.stack[-_LONGEST_ARGUMENT:]}.issuperset(ends)

    def _brace_macros(self, count: int) -> None:
        place = len(self.stack) - 1
        for _ in range(count):
            if place < 0:
                return
            token = self.stack[place]
            macro = self.macros.get(token.text)
            if macro and not macro.parameters and len(macro.body) > 1:
                self.stack[place : place + 1] = [token.spelled("}"), token, token.spelled("{")]
                self._unexpanded += 2 * (place < self._unexpanded)
            depth, lowest = int(token.text == "{"), max(place - _LONGEST_ARGUMENT, 0)
            while depth and place > lowest and count > 1:
                place -= 1
                depth += (self.stack[place].text == "{") - (self.stack[place].text == "}")
            place -= 1

    def _expand(self, use: Token, macro: Macro) -> None:
        for text in macro.prefix:
            self.accept(text)
        values = {f"#{place}": self._given(parameter, use) for place, parameter in enumerate(macro.parameters, 1)}
        self._unexpanded = min(self._unexpanded, len(self.stack))
        # The source's own text, used once, is no growth: a macro may wrap a whole proof.
        size = 1 + sum(len(values.get(token.text, "1")) for token in macro.body)
        self._spent += max(size - sum(map(len, values.values())), 1)
        self._spent_in_all += size
        if self._spent > _LONGEST_EXPANSION or self._spent_in_all > _ALL_EXPANSIONS:
            raise InputError(f"{use.place}: the macro {use.text} expands without end, or to too much text")
        tokens = [new for token in macro.body for new in values.get(token.text, [_moved(token, use)])]
        self.push([token._replace(spaced=True) for token in tokens[:1]] + tokens[1:])

    def _given(self, parameter: Parameter, use: Token) -> list[Token]:
        if parameter.is_star:
            return [use.spelled(STAR if self.accept("*") else r"\BooleanFalse")]
        if parameter.until:
            return _unbraced(self.until(parameter.until, use))
        if parameter.default is None:
            return self.argument()
        given = self.optional()
        return [_moved(token, use) for token in parameter.default] if given is None else _unbraced(given)

    def _obeyed(self, token: Token) -> bool:
        command = token.text
        if command in DEFINERS:
            # MathJax and Pandoc keep a definition beyond its group.
            everywhere = self._is_global or command in (r"\gdef", r"\xdef") or is_markdown(token.file)
            self._is_global = False
            for name, macro in DEFINERS[command](self).items():
                if macro and command in (r"\edef", r"\xdef") and r"\noexpand" not in spelling(macro.body):
                    macro = replace(macro, body=tuple(self.expanded(list(macro.body))))
                if self.conditionals.is_unsettled and _differ(macro, self.macros.get(name)):
                    macro = Macro((Token(name),), final=True)  # either meaning may be in force, so it has none
                if not (is_markdown(token.file) and name in (r"\(", r"\)", r"\[", r"\]")):
                    self.define(name, macro, everywhere=everywhere)
        elif command in (r"\AtBeginDocument", r"\AtEndPreamble", r"\AtEndOfPackage", r"\AtEndOfClass"):
            self.push(self.argument())  # its braces are no group
        elif command == r"\global":
            self._is_global = True
        elif command == r"\expandafter":
            self._expand_after()
        elif command == r"\csname":
            self.push([token.spelled("\\" + spelling(self.expanded(self.until((r"\endcsname",), token))))])
        elif command == r"\mathchoice":
            self.push([self.argument() for _ in range(4)][0])
        else:
            return self.conditionals.obeyed(token)
        return True

    def _expand_after(self) -> None:
        held = self.stack[-1:]
        del self.stack[-1:]
        while self.accept(r"\expandafter") and self.stack:
            held.append(self.stack.pop())
        macro = self.macros.get(self.peek().text)
        if macro and not macro.final:
            self._expand(self.stack.pop(), macro)
        elif self.peek().text in (r"\csname", r"\fi", r"\else"):
            self._obeyed(self.stack.pop())
        self.push(held)


def _differ(new: Macro | None, old: Macro | None) -> bool:
    return new is not None and old is not None and not new.final and spelling(new.body) != spelling(old.body)


def _unbraced(tokens: list[Token]) -> list[Token]:
    """TeX takes the braces off an argument that is one group."""
    depths = list(accumulate((token.text == "{") - (token.text == "}") for token in tokens))
    return tokens[1:-1] if len(tokens) > 1 and all(depths[:-1]) else tokens


def _moved(token: Token, use: Token) -> Token:
    text = token.text[1:] if token.text.startswith("##") else token.text
    return Token(text, use.file, use.line, token.spaced)
