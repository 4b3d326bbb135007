"""Files that the commands write: checked before the work starts, and written whole or not at all."""

import os
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from symderiv.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PICTURES = (".png", ".pdf", ".svg")


def check_targets(table: Path | None, picture: Path | None, inputs: Iterable[str]) -> None:
    """Refuse a place that cannot be written, or that holds one of the user's inputs."""
    if picture and picture.suffix.lower() not in PICTURES:
        raise InputError(f"--plot needs a name that ends in {', '.join(PICTURES)}, not {picture}.")
    if table and table == picture:
        raise InputError("--csv and --plot name the same file.")
    for path in filter(None, (table, picture)):
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise InputError(f"Cannot write {path}: {'it is a' if os.path.isdir(path) else 'there is no such'} folder.")
        if os.path.exists(path) and any(os.path.exists(name) and path.samefile(name) for name in inputs):
            raise InputError(f"{path} is an input of this command, and would be overwritten. Name another file.")


def make_folder(folder: Path) -> None:
    """Create a folder for results."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None


def write_table(table: "pd.DataFrame", path: Path) -> None:
    """Save as CSV."""
    _write(path, lambda draft: table.to_csv(draft, index=False))


def write_picture(figure: "Figure", path: Path) -> None:
    """Save in the format that the name's ending gives."""
    _write(path, lambda draft: figure.savefig(draft, format=path.suffix[1:].lower()))


def _write(path: Path, save: Callable[[Path], object]) -> None:
    # Renaming over a pipe or a device, such as standard output, would replace it.
    special = os.path.exists(path) and not os.path.isfile(path)
    draft = path if special else path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        save(draft)
        if not special:
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        if not special:
            draft.unlink(missing_ok=True)
