"""The sheets of an Excel workbook, as rows of text."""

import io
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from symderiv.errors import InputError


class Workbook:
    """A formula gives its saved value, and an error such as #DIV/0! an empty cell."""

    def __init__(self, path: Path, data: bytes) -> None:
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            self._sheets = {name: book.get_sheet_by_name(name) for name in self.names}
        except CalamineError:
            raise InputError(f"{path} is damaged, or is not a workbook. Save it as CSV or .xlsx.") from None
        if not self.names:
            raise InputError(f"{path} is empty.")

    def rows(self, name: str, most: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """A sheet's rows, or its first few, with their numbers."""
        for number, row in enumerate(self._sheets[name].to_python(skip_empty_area=False, nrows=most), 1):
            yield number, [_spelt(cell) if type(cell) is float else str(cell) for cell in row]


def _spelt(number: float) -> str:
    """Without a decimal mark (1.25 is 125e-2), so that only numbers typed as text depend on the locale."""
    digits, _, exponent = repr(number).partition("e")
    whole, _, fraction = digits.removesuffix(".0").partition(".")
    shift = int(exponent or 0) - len(fraction)
    return f"{whole}{fraction}e{shift}" if shift else whole + fraction
