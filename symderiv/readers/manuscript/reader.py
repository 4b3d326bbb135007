"""A manuscript, passage by passage, into a document."""

import re

from symderiv.derivation.claim import Kind
from symderiv.derivation.document import Document, Remark, Section
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.readers.manuscript.annotations import Annotations
from symderiv.readers.manuscript.chains import read_chains
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.displays import Displays, Setting
from symderiv.readers.manuscript.kernels import definition_of, kernel_spec
from symderiv.readers.manuscript.lead_ins import conditions_of
from symderiv.readers.manuscript.markup import plain
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.page.cues import is_to_be_solved
from symderiv.readers.manuscript.page.reader import Page
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.passages import Comment, Display, Heading, Inline, Passage, Prose
from symderiv.readers.manuscript.survey import Survey
from symderiv.readers.manuscript.tokens import Token, Unreadable
from symderiv.readers.manuscript.vocabulary import RELATION_SIGNS, SYNONYMS


def read_document(files: Files, passages: list[Passage]) -> Document:
    return _Reader(files, passages).document()


class _Reader:
    def __init__(self, files: Files, passages: list[Passage]) -> None:
        self.passages, self.name = passages, files.name
        self.formulas = {id(p): _plain(p.tokens) for p in passages if isinstance(p, Display | Inline)}
        strict = not files.is_lenient and any(isinstance(passage, Comment) for passage in passages)
        self.book = Book(files, Notation(self._survey(), strict))
        self.annotations, self.displays = Annotations(self.book), Displays(self.book)
        self.chains = {
            id(p): read_chains(tokens, p.environment)
            for p in passages
            if isinstance(p, Display) and isinstance(tokens := self.formulas[id(p)], list)
        }
        self.page = None if strict else Page(self.book, passages, self.chains, self._inline)
        self.book.notation.speaks_of_matrices = strict and self.book.notation.survey.has_matrices
        self.title = ""
        self.remarks: list[Remark] = []
        self.kernels: dict[str, KernelSpec] = {}
        self.count = 0
        self.lead_in: Prose | None = None

    def document(self) -> Document:
        marks = [p if isinstance(p, Comment) else None for p in self.passages if isinstance(p, Comment | Display)]
        self.annotations.preview(marks)
        for place, passage in enumerate(self.passages):
            if isinstance(passage, Comment):
                self._comment(passage)
            elif isinstance(passage, Display):
                self._display(passage, place)
            elif isinstance(passage, Prose) and self.page and not self.annotations.is_off:
                self.page.prose(passage)
            elif isinstance(passage, Prose) and not passage.is_footnote:
                self.lead_in = passage
            elif isinstance(passage, Heading):
                self.lead_in = None
                self._heading(passage)
            self._make_kernels()
        self.book.catch_up()
        if self.page:
            self.page.finish()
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
            if isinstance(passage, Prose | Comment):
                survey.take_prose(passage.text)
            if isinstance(passage, Inline) and re.search(r"\b(iteration|layer|epoch|round)\W*$", passage.before[-20:]):
                survey.iterations.update(token.text for token in passage.tokens if len(passage.tokens) == 1)
            tokens = _plain(passage.expanded(passage.text)) if isinstance(passage, Comment) else None
            tokens = self.formulas.get(id(passage), tokens)
            if isinstance(tokens, list):
                survey.take_formula(tokens)
        return survey

    def _comment(self, comment: Comment) -> None:
        if self.page:
            self.page.enter(comment)
        self.annotations.obey(comment)
        if self.page:
            self.page.take_premises()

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
            if self.page:
                self.page.steps.previous = None
            signs = [token for token in display.tokens if SYNONYMS.get(token.text, token.text) in RELATION_SIGNS]
            for sign in signs[:1]:
                self.book.give_up(self.book.blank(stem, sign, Kind.IDENTITY), tokens)
        elif self.page and not notes.regime:
            following = self.passages[place + 1] if place + 1 < len(self.passages) else None
            self.page.display(display, self.chains[id(display)], stem, following, assumed=notes.assumes_next)
        else:
            setting = Setting(stem, notes.regime, notes.assumes_next)
            if self.lead_in:
                setting.supposed = list(conditions_of(self.lead_in, self._inline, self.book.notation))
                setting.is_solved = is_to_be_solved(self.lead_in.text, "")
            self.displays.read(self.chains[id(display)], setting)
        notes.pass_display()
        self.lead_in = None

    def _inline(self, inline: Inline) -> list[Token]:
        tokens = self.formulas.get(id(inline))
        return tokens if isinstance(tokens, list) else []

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
