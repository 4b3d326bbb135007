"""Finished replicates on disk, filed under a digest of the study and the seed.

A block is a NumPy .npz file that holds `format`, `estimate`, `covariance` and `status`.
"""

import dataclasses
import hashlib
import uuid
import zipfile
from pathlib import Path

import numpy as np

from exposure_error.simulation.fitter import Fits
from symderiv.errors import InputError

FORMAT = 1


def digest(value: object) -> str:
    """A name for plain data, arrays and dataclasses that is the same from run to run."""
    if isinstance(value, np.ndarray):
        content = repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif dataclasses.is_dataclass(value):
        fields = [digest(getattr(value, field.name)) for field in dataclasses.fields(value)]
        content = repr((type(value).__name__, fields)).encode()
    else:
        content = repr(value).encode()
    return hashlib.sha256(content).hexdigest()[:16]


class Checkpoint:
    """One file for each block of replicates of one study and seed."""

    def __init__(self, folder: Path, study: object, seed: int) -> None:
        self._folder = folder
        self._name = digest((digest(study), seed))

    def _path(self, block: range) -> Path:
        return self._folder / f"{self._name}-{block.start}-{block.stop}.npz"

    def load(self, block: range) -> Fits | None:
        """The saved fits, or None when they are absent or damaged and must be run again."""
        try:
            with self._path(block).open("rb") as file, np.lib.npyio.NpzFile(file) as saved:
                if (version := int(saved["format"])) == FORMAT:
                    return Fits(saved["estimate"], saved["covariance"], saved["status"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None
        raise InputError(
            f"{self._path(block)} has format {version}, and this version reads format {FORMAT}. "
            "Upgrade symderiv, or name another folder with --checkpoint."
        )

    def save(self, block: range, fits: Fits) -> None:
        """Write the fits whole or not at all."""
        draft = self._folder / f"{uuid.uuid4().hex}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("wb") as file:
                    np.savez(file, format=FORMAT, **vars(fits))
                draft.replace(self._path(block))
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot save replicates in {self._folder}: {error.strerror}. Name another folder with --checkpoint."
            ) from None
