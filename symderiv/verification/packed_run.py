"""A simulation's function as plain data, which imports its modules only when it is called."""

import pickle
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class PackedRun:
    pickled: bytes

    def __call__(self, seed: int) -> Any:
        return pickle.loads(self.pickled)(seed)
