"""A manuscript, passage by passage, into a document."""

import re
from itertools import takewhile

from symderiv.derivation.claim import Kind
from symderiv.derivation.document import Document, Remark, Section
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.readers.manuscript.annotations import Annotations
from symderiv.readers.manuscript.chains import read_chains
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.displays import Displays, Setting
from symderiv.readers.manuscript.kernels import definition_of, kernel_spec
from symderiv.readers.manuscript.markup import plain
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.sides import read_sides
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.passages import Comment, Display, Heading, Inline, Passage
from symderiv.readers.manuscript.survey import Survey
from symderiv.readers.manuscript.tokens import Token, Unreadable
from symderiv.readers.manuscript.vocabulary import RELATION_SIGNS, SIGNS, SYNONYMS, is_letter

_UNEQUAL = (None, "ne", "lt", "le", "gt", "ge")


def read_document(files: Files, passages: list[Passage]) -> Document:
    return _Reader(files, passages).document()


class _Reader:
    def __init__(self, files: Files, passages: list[Passage]) -> None:
        self.passages, self.name = passages, files.name
        self.formulas = {id(p): _plain(p.tokens) for p in passages if isinstance(p, Display | Inline)}
        strict = not files.is_lenient and any(isinstance(passage, Comment) for passage in passages)
        self.book = Book(files, Notation(self._survey(), strict))
        self.annotations, self.displays = Annotations(self.book), Displays(self.book)
        self.title = ""
        self.remarks: list[Remark] = []
        self.kernels: dict[str, KernelSpec] = {}
        self.count = 0

    def document(self) -> Document:
        marks = [p if isinstance(p, Comment) else None for p in self.passages if isinstance(p, Comment | Display)]
        self.annotations.preview(marks)
        for place, passage in enumerate(self.passages):
            if isinstance(passage, Comment):
                self.annotations.obey(passage)
            elif isinstance(passage, Display):
                self._display(passage, place)
            elif isinstance(passage, Inline):
                self._hint(passage)
            elif isinstance(passage, Heading):
                self._heading(passage)
            self._make_kernels()
        self.book.catch_up()
        for comment, _, name in self.annotations.kernels:
            raise InputError(f"{comment.token.place}: nothing defines the symbol of the kernel {name}")
        claims = tuple(self.book.claims)
        variables = {variable.name: variable for claim in reversed(claims) for variable in claim.context.variables}
        name = re.sub(r"\W+", "_", self.name, flags=re.A).strip("_").lower()
        return Document(
            name if name[:1].isalpha() else f"manuscript_{name}".rstrip("_"),
            self.title or self.name,
            tuple(variables[name] for name in sorted(variables)),
            claims,
            tuple(self.kernels.values()),
            tuple(Section(title) for title in dict.fromkeys(claim.section for claim in claims) if title),
            tuple(self.remarks),
        )

    def _survey(self) -> Survey:
        survey = Survey()
        for passage in self.passages:
            if isinstance(passage, Inline | Comment):
                survey.take_prose(passage.before if isinstance(passage, Inline) else passage.text)
            tokens = _plain(passage.expanded(passage.text)) if isinstance(passage, Comment) else None
            tokens = self.formulas.get(id(passage), tokens)
            if isinstance(tokens, list):
                survey.take_formula(tokens)
        return survey

    def _heading(self, heading: Heading) -> None:
        if heading.is_title:
            self.title = heading.text
        else:
            self.book.section = heading.text

    def _display(self, display: Display, place: int) -> None:
        self.book.catch_up()
        self.count += 1
        stem, notes, tokens = f"display{self.count}", self.annotations, self.formulas[id(display)]
        if notes.is_off or notes.skips_next:
            self.displays.previous = None
            if notes.skips_next and display.tokens:
                self.remarks.append(Remark(stem, f"Line {display.tokens[0].line}", "skipped", self.book.section))
        elif isinstance(tokens, Unreadable):
            self.displays.previous = None
            signs = [token for token in display.tokens if SYNONYMS.get(token.text, token.text) in RELATION_SIGNS]
            for sign in signs[:1]:
                self.book.give_up(self.book.blank(stem, sign, Kind.IDENTITY), tokens)
        else:
            setting = Setting(stem, notes.regime, notes.assumes_next, display.cited, self._in_prose(place))
            self.displays.read(read_chains(tokens, display.environment), setting)
        notes.pass_display()

    def _in_prose(self, place: int) -> frozenset[str]:
        """The letters of the equations that the prose states on either side of a display."""
        letters: set[str] = set()
        for neighbours in (range(place - 1, -1, -1), range(place + 1, len(self.passages))):
            for near in takewhile(lambda p: not isinstance(p, Display), map(self.passages.__getitem__, neighbours)):
                tokens = self.formulas.get(id(near))
                if isinstance(tokens, list) and any(SIGNS.get(token.text) not in _UNEQUAL for token in tokens):
                    letters.update(token.text for token in tokens if is_letter(token.text))
        return frozenset(letters)

    def _hint(self, inline: Inline) -> None:
        """Note a symbol that the prose calls a matrix, a vector or a random variable."""
        found = re.search(r"\b(matri(?:x|ces)|vectors?|random variables?)\W*$", inline.before[-40:], re.I)
        tokens, notation = self.formulas[id(inline)], self.book.notation
        if found and isinstance(tokens, list) and not notation.strict:
            for chain in read_chains(tokens)[:1]:
                term = read_sides(chain.sides[:1], notation)[0].term
                if term is not None and term.op in ("sym", "idx"):
                    (notation.seem_random if "random" in found[1] else notation.seem_matrices).add(term.value)

    def _make_kernels(self) -> None:
        for request in list(self.annotations.kernels):
            comment, head, name = request
            if entry := definition_of(head, self.book):
                if name in self.kernels:
                    raise InputError(f"{comment.token.place}: there is already a kernel named {name}")
                self.kernels[name] = kernel_spec(name, entry, self.book, comment.token.place)
                self.annotations.kernels.remove(request)


def _plain(tokens: list[Token]) -> list[Token] | Unreadable:
    try:
        return plain(tokens)
    except Unreadable as problem:
        return problem
