"""A process that answers tasks until its input closes: `python -m symderiv.verification.worker`."""

import faulthandler
import os
import pickle
import sys
from dataclasses import dataclass
from typing import BinaryIO

from symderiv.derivation.questions import Simulated
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.verification.answers import findings
from symderiv.verification.footprint import Footprint, Stamp
from symderiv.verification.lifeline import hold

_GRACE_SECONDS = 10
# What an author's code sees: the import path, the environment and the working folder.
Surroundings = tuple[list[str], dict[str, str], str]


@dataclass(frozen=True)
class Reply:
    finding: Finding | None = None
    done: bool = False
    problem: str = ""  # the message of an InputError
    stamps: tuple[Stamp, ...] = ()  # the files that a simulation may depend on


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    footprint = Footprint()

    def send(reply: Reply) -> None:
        pickle.dump(tuple(vars(reply).values()), replies)
        replies.flush()

    import symderiv.provers.strategy  # noqa: F401  (so that no claim's time limit pays for it)

    send(Reply(done=True))
    while requests.peek(1):  # type: ignore[attr-defined]
        seconds, surroundings, pickled = pickle.load(requests)
        # The supervisor enforces the limit. This watchdog needs no interpreter, and ends a worker that has lost it.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
        try:
            if surroundings:
                _enter(*surroundings)
            task = pickle.loads(pickled)
            if simulated := isinstance(task.question, Simulated) and task.question.inputs is not None:
                footprint.watch()
            for finding in findings(task):
                send(Reply(finding))
            send(Reply(done=True, stamps=footprint.stamps() if simulated else ()))
        except InputError as error:
            send(Reply(done=True, problem=str(error)))
        except Exception as error:
            reason = f"the check stopped with {type(error).__name__}: {error}"
            send(Reply(Finding(Verdict.UNKNOWN, reason=reason, interrupted=True), done=True))
        faulthandler.cancel_dump_traceback_later()


def _enter(paths: list[str], environment: dict[str, str], folder: str) -> None:
    sys.path[:] = paths
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)
    os.chdir(folder)


if __name__ == "__main__":
    hold(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else None)
    sys.setrecursionlimit(10_000)
    sys.set_int_max_str_digits(0)
    # The pipes get descriptors of their own, so that an author's simulation may print or read as it likes.
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    serve(*pipes)
