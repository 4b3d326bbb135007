"""A small working derivation or manuscript to start from."""

from pathlib import Path

from symderiv.errors import InputError

_STARTERS = Path(__file__).parent / "starters"


def write_starter(name: str) -> Path:
    """`NAME.py`, unless the name ends in `.tex`."""
    path = Path(name if name.endswith((".py", ".tex")) else f"{name}.py")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write((_STARTERS / f"starter{path.suffix}.txt").read_text(encoding="utf-8"))
    except FileExistsError:
        raise InputError(f"{path} exists already; choose another name") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None
    return path
