"""An author's prose, tables and citations, with their references resolved."""

import re
from collections.abc import Callable, Iterable
from string import ascii_lowercase

from symderiv.algebra.term import Term
from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.prose import Cell, Citation, Formula, Part, Reference, Table
from symderiv.derivation.questions import Limit, Parts
from symderiv.derivation.reading_order import table_of
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.report.wording import Displayed, Grid, Item, Keys, Link, Mark, Math, Paragraph, Sentence, joined


class Passages:
    def __init__(self, results: Results, mathematics: Mathematics, refer: Callable[[str], str]) -> None:
        self._results, self._latex, self._refer = results, mathematics.latex, refer
        self._works = dict(results._document.bibliography)
        self._cited: list[str] = []
        tables = [table for passage in results._document.passages if (table := table_of(passage))]
        numbered = [table.id for table in tables if not table.label and self.has_cells(table)]
        self.tables = {table.id: table.label or table.title for table in tables}  # what each is called
        self.tables |= {id: f"Table {number}" for number, id in enumerate(numbered, 1)}

    def has_cells(self, table: Table) -> bool:
        return not table.claims or any(id in self._results for id in table.claims)

    def paragraphs(self, parts: Iterable[Part]) -> list[Paragraph]:
        found: list[Sentence] = [[]]
        for piece in self._words(parts):
            first, *rest = re.split(r"\n\s*\n", piece) if type(piece) is str else [piece]
            found[-1].append(first)
            found += [[text] for text in rest]
        return [Paragraph([piece for piece in words if piece]) for words in found if any(map(str.strip, words))]

    def grid(self, table: Table, premises: Callable[[Result], Sentence]) -> Grid:
        """A note tells of each entry that is not plainly proved, and of the premises of those that show a value."""
        notes = {cell: self._note(cell, premises) for row in table.rows for cell in row if cell.claim}
        distinct = list(dict.fromkeys(tuple(note) for note in notes.values()))
        told = [note for note in distinct if note]
        signs = [*ascii_lowercase, *map(str, range(len(told)))]
        marks = {note: Mark(sign) for note, sign in zip(told, signs, strict=False)} if distinct[1:] else {}
        rows = [
            [[*self._cell(cell), *filter(None, [marks.get(tuple(notes.get(cell, ())))])] for cell in row]
            for row in table.rows
        ]
        said: list[Sentence] = [[marks[note], *note] if marks else list(note) for note in told]
        note = joined([self._words(table.note), *said], " ")
        return Grid(table.id, self.tables[table.id], table.title, list(map(self._cell, table.columns)), rows, note)

    def bibliography(self) -> list[Item]:
        """The works that have been cited so far, in that order."""
        return [Item(f"[{number}]", [self._works[key]]) for number, key in enumerate(self._cited, 1)]

    def _words(self, parts: Iterable[Part]) -> Sentence:
        words: Sentence = []
        for part in parts:
            if isinstance(part, Formula):
                words.append((Displayed if part.displayed else Math)(part.latex))
            elif isinstance(part, Reference):
                words.append(Link(self.tables[part.id], part.id) if part.id in self.tables else self._refer(part.id))
            elif isinstance(part, Citation):
                words += self._citation(part)
            elif isinstance(part, str):
                words.append(part)
        return words

    def _citation(self, citation: Citation) -> Sentence:
        known = [key for key in citation.keys if key in self._works]
        self._cited += [key for key in known if key not in self._cited]
        numbers = ", ".join(map(str, sorted(self._cited.index(key) + 1 for key in known)))
        authors = f"{_authors(self._works[known[0]])}\u00a0" if known and citation.in_text else ""
        others = ",".join(key for key in citation.keys if key not in known)
        return joined([[f"{authors}[{numbers}]"] * bool(known), [Keys(others)] * bool(others)], " ")

    def _cell(self, cell: Cell) -> Sentence:
        if cell.words or not cell.claim:
            return self._words(cell.words)
        value = value_of(self._results[cell.claim]) if cell.claim in self._results else None
        with self._latex.inline():
            return ["—"] if value is None else [Math(self._latex(value))]

    def _note(self, cell: Cell, premises: Callable[[Result], Sentence]) -> Sentence:
        if cell.claim not in self._results:
            return ["Not checked here."]
        result = self._results[cell.claim]
        if result.verdict in FAILURES:
            whole = self._results._document.by_id.get(result._claim.parent or "")
            title = whole.title if whole and isinstance(whole.question, Parts) else result._claim.title
            return [f"This fails: “{title}”." if title else "This fails its check."]
        if result.verdict in (Verdict.UNKNOWN, Verdict.TESTED):
            return ["Not proved." if result.verdict is Verdict.UNKNOWN else "Checked numerically, and not proved."]
        return premises(result) if not cell.words or result.conditional_on else []


def value_of(result: Result) -> Term | None:
    """The limit, the right side or the quantity of a claim that stands."""
    claim = result._claim
    if result.verdict in FAILURES or result.verdict is Verdict.UNKNOWN:
        return None
    if isinstance(claim.question, Limit):
        is_stated = claim.question.expected is not None and claim.statement
        return claim.statement.args[1] if is_stated and claim.statement else dict(result._finding.derived).get("limit")
    return claim.formula or claim.statement


def _authors(entry: str) -> str:
    """The surnames at the head of an entry such as `Cox, D. R. and Hinkley, D. V. (1974)` or `Cox DR. Title`."""
    head = re.split(r"\(?\b\d{4}\b|(?<=[^\W\d_]{2})\. ", entry)[0]
    parts = re.split(r",|;|&|\band\b", re.sub(r"\bet al\b\.?", "", head))
    names = [name for part in parts if (name := re.sub(r"\b[A-Z]{1,3}\b[.-]*", "", part).strip(" ."))]
    if not names or any(len(name.split()) > 3 for name in names):
        return "reference"
    return f"{names[0]} et al." if names[2:] or "et al" in head else " and ".join(names)
