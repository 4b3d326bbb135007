"""An installed paper as it was last read, since running its modules takes far longer than looking up its verdicts.

It is kept only while the environment variables, and every file that was loaded or opened, stay the same.
"""

import hashlib
import os
import pickle
import sys
import time
from contextlib import suppress
from dataclasses import replace

from symderiv.cache_folder import cache_folder
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Simulated
from symderiv.readers.python.loader import read_module
from symderiv.verification.cache import store
from symderiv.verification.footprint import Footprint, stamp
from symderiv.verification.packed_run import PackedRun

_SHELLS_OWN = ("_", "OLDPWD", "SHLVL")  # they change from one command to the next


def cached_paper(module: str, name: str) -> Document:
    if module in sys.modules:  # what it opened can no longer be seen
        return read_module(module, name)
    file = cache_folder() / "papers" / _digest(module, name, sys.executable)
    variables = sorted(item for item in os.environ.items() if item[0] not in _SHELLS_OWN)
    surroundings = _digest(variables, sys.path, os.getcwd(), sys.version)
    with suppress(Exception):
        kept_in, stamps, pickled = pickle.loads(file.read_bytes())
        if kept_in == surroundings and all(stamp(kept[0]) == kept for kept in stamps):
            return pickle.loads(pickled)
    footprint, start = Footprint(), time.time_ns()
    footprint.watch()
    document = read_module(module, name)
    with suppress(Exception):  # a function that cannot be pickled is reported when its claim is run
        document = replace(document, claims=tuple(map(_packed, document.claims)))
        stamps = footprint.stamps()
        if all(changed < start for _, changed, _ in stamps):
            store(file, (surroundings, stamps, pickle.dumps(document)))
    return document


def _packed(claim: Claim) -> Claim:
    if not isinstance(claim.question, Simulated):
        return claim
    import cloudpickle

    return replace(claim, question=replace(claim.question, run=PackedRun(cloudpickle.dumps(claim.question.run))))


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
