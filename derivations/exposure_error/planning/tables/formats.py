"""Compressed files, and the data files of Stata, SAS, SPSS, R and Parquet. Each is known by its first bytes."""

import bz2
import gzip
import io
import lzma
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from symderiv.errors import InputError

LARGEST = 1 << 30  # bytes, once unpacked

_PACKED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh91AY": bz2.open, b"\xfd7zXZ": lzma.open}
_PACKED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 9)}


def unpacked(path: Path, data: bytes) -> bytes:
    """What a compressed file holds, or a zip archive of one file. A workbook stays as it is."""
    opener = next((opener for magic, opener in _PACKED.items() if data.startswith(magic)), None)
    try:
        if opener is None and data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            opener = (lambda _: archive.open(names[0])) if len(names) == 1 else None
        if opener is None:
            return data
        with opener(io.BytesIO(data)) as file:
            content: bytes = file.read(LARGEST + 1)
    except Exception as error:  # each library has its own
        raise InputError(f"{path} is damaged, and cannot be unpacked: {error}.") from None
    if len(content) > LARGEST:
        raise InputError(f"{path} unpacks to more than {LARGEST >> 30} GB. Keep only the columns that are needed.")
    return content


def statistical_frame(path: Path, data: bytes) -> pd.DataFrame | None:
    """The table in a statistical package's file; None for any other."""
    kinds: list[tuple[bool, str, Callable[[bytes], pd.DataFrame]]] = [
        (data.startswith(b"<stata_dta>") or _is_old_stata(data), "a Stata file", _stata),
        (data.startswith(b"HEADER RECORD*******LIB"), "a SAS transport file", _read_by("read_xport")),
        (data[12:20] == bytes.fromhex("c2ea8160b31411cf"), "a SAS file", _read_by("read_sas7bdat")),
        (data[:4] in (b"$FL2", b"$FL3"), "an SPSS file", _read_by("read_sav")),
        (data.startswith((b"X\n\0\0\0", b"RDX2\n", b"RDX3\n")), "an R data file", _r),
        (data.startswith(b"PAR1") and b"\0" in data, "a Parquet file", _parquet),
    ]
    for _, kind, read in (entry for entry in kinds if entry[0]):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of classes and encodings that bear on no column in use
                return read(data)
        except ImportError as error:
            raise InputError(
                f"{path} is {kind}, and reading it needs {error.name}: pip install {error.name}. "
                "symderiv's extra `formats` brings all such readers."
            ) from None
        except Exception as error:  # each library has its own
            raise InputError(f"{path} is {kind} that cannot be read: {error}") from None
    return None


def _is_old_stata(data: bytes) -> bool:
    return len(data) > 4 and 102 <= data[0] <= 115 and data[1] in (1, 2) and data[2] == 1


def _stata(data: bytes) -> pd.DataFrame:
    frame, labels = pd.read_stata(io.BytesIO(data), convert_categoricals=False), {}
    with suppress(ValueError):  # two values with one label
        for name, column in pd.read_stata(io.BytesIO(data)).select_dtypes("category").items():
            pairs = zip(frame[name], column, strict=True)
            labels[name] = {value: label for value, label in pairs if isinstance(label, str)}
    return _with_factors(frame, labels)


def _read_by(function: str) -> Callable[[bytes], pd.DataFrame]:
    def read(data: bytes) -> pd.DataFrame:
        reader = getattr(import_module("pyreadstat"), function)
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "data")).write_bytes(data)
            frame, about = reader(str(file))
        return _with_factors(frame, about.variable_value_labels)

    return read


def _with_factors(frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]]) -> pd.DataFrame:
    """A column whose every value has a label holds codes."""
    coded = [name for name, table in labels.items() if table and frame[name].dropna().isin(list(table)).all()]
    return frame.astype(dict.fromkeys(coded, "category"))


def _r(data: bytes) -> pd.DataFrame:
    rdata = import_module("rdata")

    def times(seconds: Any, about: Mapping[str, Any]) -> Any:
        zone = "".join(map(str, about.get("tzone", [])[:1])) or "UTC"
        return pd.to_datetime(pd.Series(seconds, dtype=float), unit="s", utc=True).dt.tz_convert(zone).array

    classes = {"Date": lambda days, _: pd.to_datetime(pd.Series(days, dtype=float), unit="D").array, "POSIXct": times}
    parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RDX") else ".rds")
    found = rdata.conversion.convert(parsed, constructor_dict={**rdata.conversion.DEFAULT_CLASS_MAP, **classes})
    frames = [one for one in (found.values() if isinstance(found, dict) else [found]) if isinstance(one, pd.DataFrame)]
    if len(frames) != 1:
        raise ValueError(f"it holds {len(frames)} data frames; save the one that is wanted with saveRDS")
    return frames[0]


def _parquet(data: bytes) -> pd.DataFrame:
    import_module("pyarrow")
    return pd.read_parquet(io.BytesIO(data))
