"""From a manuscript's tokens to its passages. What looks like mathematics and is not read is named."""

import re
from collections.abc import Iterator
from itertools import pairwise

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.definitions import THEOREM
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.inputs import Inputs
from symderiv.readers.manuscript.source.passages import (
    FORMULA,
    REFERENCES,
    Comment,
    Display,
    Heading,
    Inline,
    Passage,
    Prose,
)
from symderiv.readers.manuscript.source.scopes import RUN_IN_HEAD, Outline, kind_of
from symderiv.readers.manuscript.source.words import printed, without_footnotes, words
from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, spelling, tokenise, wording

# Each with the number of its arguments.
_DISPLAYS = {
    **dict.fromkeys("equation align flalign gather multline eqnarray displaymath dmath aligned split".split(), 0),
    "subeqnarray": 0,
    **dict.fromkeys("alignat xalignat xxalignat IEEEeqnarray empheq".split(), 1),
}
_END_OF_FORMULA = "end of formula"
_HEADINGS = (r"\title", r"\part", r"\chapter", r"\section", r"\subsection", r"\subsubsection")
_EMPHASES = frozenset(r"\textbf \emph \textit \textsc \paragraph \underline".split())
_ENDS_OF_PROOF = frozenset(r"\qed \blacksquare \square \Box ∎ □".split())
_LISTS = ("itemize", "enumerate", "description")
_FLOATS = frozenset("figure table tabular tikzpicture wrapfigure sidewaystable longtable picture".split())
_ONLY_IN_MATH = frozenset(r"^ \frac \sum \int \sqrt \left \cdot \alpha \beta \theta \sigma \mu \lambda".split())


def read_passages(files: Files) -> list[Passage]:
    return _Scanner(files).passages()


class _Scanner:
    def __init__(self, files: Files) -> None:
        self.files, self.inputs = files, Inputs(files, {})
        self.stream, self.outline = self.inputs.stream, Outline()
        self.found: list[Passage] = []
        self.cited: list[str] = []
        self.before: list[Token] = []  # the prose since the last formula
        self.paragraph: list[Token] = []
        self.formulas: list[Inline] = []
        self.continues = False
        self.item: Token | None = None
        self.tokens: Iterator[Token] = iter(())

    def passages(self) -> list[Passage]:
        files = self.files
        if files.root:
            self.inputs.take_macros([(files.root, None)], until=files.chapters[0])
        self.inputs.take_macros(files.preambles)
        for chapter in files.chapters:
            self.inputs.start(chapter)
            self.tokens = self._tokens()
            for token in self.tokens:
                self._take(token)
            self._flush()
        for token in self.stream.conditionals.unclosed:
            files.omit(token, "text", r"this conditional has no \fi, so it hides the rest of its file")
        for passage in self.found:
            if isinstance(passage, Comment):  # it may stand above the preamble that defines its macros
                passage.macros = self.stream.macros | passage.macros
        return self.found

    def _tokens(self) -> Iterator[Token]:
        """Comments are taken out wherever they stand."""
        for token in self.inputs:
            if token.text[0] == COMMENT and token.text[1:].partition(" % ")[0].strip().lower() == "lenient":
                self.files.is_lenient = True
            elif token.text[0] == COMMENT:
                self.found.append(Comment(token, token.text[1:].strip(), dict(self.stream.macros), self.outline.open))
            else:
                yield token

    def _take(self, token: Token) -> None:
        text, stream = token.text, self.stream
        if text[0] not in "\\$":
            self._word(token)
        elif text == r"\[" or (text == "$" and not stream.peek().spaced and stream.accept("$")):
            self._display(token, r"\]" if text == r"\[" else "$")
        elif text in ("$", r"\("):
            self._inline(token, "$" if text == "$" else r"\)")
        elif text == r"\ensuremath":
            stream.push([*stream.argument(), token.spelled(_END_OF_FORMULA)])
            self._inline(token, _END_OF_FORMULA)
        elif text in (r"\begin", r"\end"):
            self._environment(token, spelling(stream.expanded(stream.argument())))
        elif text in REFERENCES:
            self.cited += stream.name().split(",")
        elif text in _HEADINGS:
            self._heading(token)
        elif text in (PARAGRAPH, r"\item"):
            self._flush()
            self.item = self.item if text == PARAGRAPH else token
        elif text in (r"\exercise", r"\problem", r"\question"):
            self._flush()
            title = words(stream.argument()) if stream.peek().text == "{" else ""
            self.outline.begin("exercise", title, token, "", [])
        elif text == r"\label":
            self.outline.label(stream.name())
        elif text in _EMPHASES and all(
            before.text in (r"\noindent", r"\medskip", "{") for before in self.paragraph[:4]
        ):
            self._run_in_head(token, stream.argument())
        elif text == r"\bf" and [before.text for before in self.paragraph[-3:]] in (["{"], [r"\noindent", "{"]):
            self._run_in_head(token, stream.until(("}",), token))
            stream.close_group()
        else:
            self._word(token)

    def _word(self, token: Token) -> None:
        self.before.append(token)
        self.paragraph.append(token)
        if token.text in _ENDS_OF_PROOF:
            self._flush()
            self.outline.end_run_in()

    def _flush(self) -> None:
        places = {id(token): inline for token, inline in zip(self._marks(), self.formulas, strict=False)}
        for place, tokens in enumerate(without_footnotes(self.paragraph)):
            self._prose(tokens, places, is_footnote=place > 0)
        self.found += self.formulas
        self.paragraph, self.formulas, self.continues = [], [], False

    def _prose(self, tokens: list[Token], places: dict[int, Inline], *, is_footnote: bool) -> None:
        pieces: list[str] = []
        starts: list[tuple[int, Token]] = []
        size, formulas = 0, []
        for piece, token in printed(tokens):
            if not starts or starts[-1][1][1:3] != token[1:3]:
                starts.append((size, token))
            if piece == FORMULA and id(token) in places:
                formulas.append(places[id(token)])
            elif FORMULA in piece:
                continue
            pieces.append(piece)
            size += len(piece)
        if pieces and not self.inputs.in_preamble:
            text, scopes = "".join(pieces), self.outline.open
            self.found.append(Prose(text, formulas, starts, self.continues, scopes, self.item, is_footnote))
            if not is_footnote:
                self._name_stray_mathematics()

    def _marks(self) -> list[Token]:
        return [token for token in self.paragraph if token.text == FORMULA and token.gap]

    def _name_stray_mathematics(self) -> None:
        """An environment or a macro that is not known may set a display."""
        signs = [token for token in self.paragraph if token.text in ("=", r"\le", r"\leq", r"\ge", r"\geq", r"\approx")]
        lines = {token.line for token in self.paragraph if token.text in _ONLY_IN_MATH}
        lines |= {one.line for one, other in pairwise(self.paragraph) if {one.text, other.text} == {"&", "="}}
        if not self.inputs.floats and (sign := next((sign for sign in signs if sign.line in lines), None)):
            self.files.omit(sign, "display", "it stands in no environment that is known to hold mathematics")

    def _heading(self, command: Token) -> None:
        self.stream.accept("*")
        self.stream.optional()
        self._titled(command, self.stream.argument(), _HEADINGS.index(command.text))

    def _titled(self, command: Token, tokens: list[Token], level: int) -> None:
        self._flush()
        tokens = self.stream.expanded(tokens)
        title, is_title = words(tokens), command.text == r"\title"
        if not is_title:
            self.outline.section(title, level, command, _cited(tokens))
        self.found.append(Heading(title, is_title, self.outline.open))

    def _run_in_head(self, command: Token, head: list[Token]) -> None:
        if found := RUN_IN_HEAD.fullmatch(re.sub(r" of (\w+) ?([.:]?)$", r" of \1\2", words(head[:200]))):
            self._flush()
            self.outline.begin(kind_of(found[1]) or "remark", found[0], command, "", _cited(head))
        elif command.text == r"\textbf" and self.stream.peek().text == PARAGRAPH and self.outline.is_in_sections():
            self._titled(command, head, len(_HEADINGS))
        else:
            self._word(command)
            self.stream.push([command.spelled("{"), *head, command.spelled("}")])

    def _environment(self, command: Token, name: str) -> None:
        opens, bare, inputs = command.text == r"\begin", name.rstrip("*"), self.inputs
        heading = self.stream.macros.get(THEOREM + name)
        if name == "document":
            self._flush()
            inputs.in_preamble = False
            # Definitions within the document last, so that comments may use them.
            self.stream.close_group() if opens else inputs.end_document()
        elif bare in _LISTS and not opens:
            self._flush()
            self.item = None
        elif bare in _FLOATS:
            self._flush()
            inputs.floats = max(inputs.floats + (1 if opens else -1), 0)
        elif opens and bare in _DISPLAYS:
            if (
                bare in ("empheq", "dmath", "IEEEeqnarray")
                or bare == "aligned"
                and re.match(r"\[[tbc]\]", spelling(self.stream.stack[:-4:-1]))
            ):
                self.stream.optional()
            arguments = [self.stream.name() for _ in range(_DISPLAYS[bare])]
            self._display(command, r"\end", name, arguments[0].partition("=")[0] if bare == "empheq" else name)
        elif opens and bare in ("numcases", "subnumcases"):
            left, rows = (
                self.stream.argument(),
                self.stream.until(tuple(t.text for t in tokenise(rf"\end{{{name}}}")), command),
            )
            cases = (tokenise(rf"\{end}{{cases}}", command.file, command.line) for end in ("begin", "end"))
            rows = [token for token in rows if token.text != "$"]
            self.stream.push([*left, *next(cases), *rows, *next(cases), command.spelled(_END_OF_FORMULA)])
            self.stream.close_group()
            self._display(command, _END_OF_FORMULA)
        elif opens and name == "math":
            self._inline(command, r"\end")
            self.stream.argument()
        elif kind := (heading and kind_of(heading.body[0].text)) or kind_of(name) or (heading and "remark"):
            self._flush()
            if opens:
                title = self.stream.expanded(self.stream.optional() or [])
                self.outline.begin(kind, words(title), command, name, _cited(title))
            else:
                self.outline.end(name)

    def _mathematics(self) -> Iterator[Token]:
        self.stream.open_group()
        self.stream.conditionals.in_math = True
        return self.tokens

    def _end_mathematics(self) -> None:
        self.stream.close_group()
        self.stream.conditionals.in_math = False

    def _display(self, opening: Token, closing: str, environment: str = "", layout: str = "") -> None:
        self._flush()
        tokens: list[Token] = []
        for token in self._mathematics():
            if token.text == closing == r"\end":
                name = self.stream.argument()
                if spelling(name) == environment:
                    break
                tokens += [token, token.spelled("{"), *name, token.spelled("}")]
            elif token.text == closing and (closing != "$" or self.stream.accept("$")):
                break
            elif token.text != PARAGRAPH:
                tokens.append(token)
        else:
            raise InputError(f"{opening.place}: the display that opens here is never closed")
        self._end_mathematics()
        self.found.append(Display(tokens, layout.rstrip("*"), tuple(self.cited), self.outline.open, opening, self.item))
        self.before, self.cited, self.continues = [], [], True

    def _inline(self, opening: Token, closing: str) -> None:
        tokens, depth = [], 0
        for token in self._mathematics():
            if token.text == closing and (depth <= 0 or closing != "$"):
                break
            if token.text in (PARAGRAPH, r"\[") or (token.text == r"\begin" and self._display_follows()):
                self.stream.push([token])  # a stray dollar must not swallow a display
                if token.text == r"\begin":
                    self.stream.close_group()
                if not self.inputs.in_preamble:
                    self.files.omit(opening, "bracket", f"this {opening.text} is never closed")
                self._end_mathematics()
                return
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        self._end_mathematics()
        self.formulas.append(Inline(tokens, wording(self.before[-2000:]), self.outline.open))
        self.paragraph.append(opening._replace(text=FORMULA, gap=True))
        self.before = []
        if len(tokens) == 1 and tokens[0].text in _ENDS_OF_PROOF:
            self._flush()
            self.outline.end_run_in()

    def _display_follows(self) -> bool:
        name = spelling(self.stream.stack[-2:-20:-1]).partition("}")[0].rstrip("*")
        return name in _DISPLAYS and name not in ("aligned", "split")


def _cited(tokens: list[Token]) -> list[str]:
    return re.findall(r"ref\{(.*?)\}", spelling(tokens))
