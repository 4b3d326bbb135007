"""An author's table. A cell is prose, a formula, a claim, or printed words with the claim that checks them."""

from collections.abc import Sequence
from typing import Any

from symderiv.derivation.claim import Claim
from symderiv.derivation.prose import Cell, Formula, Table, Words
from symderiv.errors import InputError
from symderiv.notation.latex_printer import LatexPrinter
from symderiv.notation.sympy_objects import Named
from symderiv.readers.python.ledger import Ledger
from symderiv.readers.python.prose import read_prose


def read_table(ledger: Ledger, id: str, columns: Any, rows: Any, title: str, note: str, label: str) -> Table:
    if not all(isinstance(text, str) for text in (title, note, label)):
        raise InputError(f"the title, note and label of the table {id} are text")
    if not _is_list(columns) or not _is_list(rows):
        raise InputError(f"the table {id} needs a list of columns' headings, and a list of rows")
    for number, row in enumerate(rows, 1):
        if not _is_list(row) or len(row) != len(columns):
            raise InputError(f"row {number} of the table {id} must be a list of {len(columns)} cells, one a column")
    head, *body = (tuple(_cell(ledger, cell) for cell in row) for row in (columns, *rows))
    return Table(id, title, tuple(Cell(cell.words) for cell in head), tuple(body), _words(ledger, note), label)


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str) and len(value) > 0


def _cell(ledger: Ledger, cell: Any) -> Cell:
    if isinstance(cell, tuple) and len(cell) == 2:
        return Cell(_words(ledger, cell[0]) or (" ",), ledger.cited(cell[1]).id)
    is_claim = isinstance(cell, Claim) or (
        isinstance(cell, Named) and ledger.notation.term(cell).args == (ledger.cited(cell).formula,)
    )
    return Cell(claim=ledger.cited(cell).id) if is_claim else Cell(_words(ledger, cell))


def _words(ledger: Ledger, cell: Any) -> Words:
    if cell is None or isinstance(cell, str):
        return read_prose(cell) if cell and cell.strip() else ()
    latex = LatexPrinter(ledger.notation.variables.values())
    with latex.inline():
        return (Formula(latex(ledger.notation.term(cell))),)
