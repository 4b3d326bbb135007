"""C code as a built-in function of Python, whose call costs far less than one through ctypes. See python.h."""

import ctypes
from typing import Any

import numpy as np

from .compiler import header, library

_FUNCTIONS = "PyFloat_AsDouble Py_IncRef Py_DecRef PyErr_Clear PyFloat_FromDouble PyTuple_New PyTuple_SetItem"
_THREADS = "PyEval_SaveThread PyEval_RestoreThread"


class _Method(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p)]


def builtin(code: str, entry: str, most_cells: int = 0) -> Any:
    """`entry` defines the function `shortcut`."""
    loaded, api = library("\n".join([code, header("python.h"), entry])), ctypes.pythonapi
    pointer, held = ctypes.c_void_p, ctypes.py_object
    in_capsule = ctypes.PYFUNCTYPE(ctypes.POINTER(pointer), held, pointer)(("PyCapsule_GetPointer", api))
    new_like_array = in_capsule(np.__dict__["_core"].multiarray._ARRAY_API, None)[277]
    objects = (np.ndarray, float, int, np.dtype(float), np.dtype(np.int64), None)
    addresses = [object.__basicsize__, most_cells, *map(id, objects), new_like_array]
    addresses += [ctypes.cast(getattr(api, name), pointer).value or 0 for name in f"{_FUNCTIONS} {_THREADS}".split()]
    loaded.prepare((pointer * len(addresses))(*addresses))
    method = _Method(b"shortcut", ctypes.cast(loaded.shortcut, pointer), 0x80, None)  # METH_FASTCALL
    create = ctypes.PYFUNCTYPE(held, pointer, held, pointer)(("PyCFunction_NewEx", api))
    return create(ctypes.addressof(method), method, None)  # as its `self`, the description lives as long as it does
