"""Each claim as a test: `pytest --symderiv TARGET`, or `symderiv_targets` in pytest's configuration."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from symderiv.errors import InputError

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document
    from symderiv.derivation.result import Results


def pytest_addoption(parser: pytest.Parser) -> None:
    meaning = "a derivation or manuscript, each claim of which is a test"
    parser.addoption("--symderiv", action="append", default=[], metavar="TARGET", help=meaning)
    parser.addini("symderiv_targets", meaning, type="linelist")


@pytest.hookimpl(hookwrapper=True)  # the older form: this loads in every project, whatever its pluggy
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, None]:
    outcome = yield
    if isinstance(collector, pytest.Session):
        config, report = collector.config, outcome.get_result()
        configured = {name: config.rootpath / name for name in config.getini("symderiv_targets")}
        targets = {name: str(path) if path.exists() else name for name, path in configured.items()}
        for name, target in (targets | {name: name for name in config.getoption("symderiv")}).items():
            report.result.append(Target.from_parent(collector, name=name, nodeid=name, target=target))


class Target(pytest.Collector):
    def __init__(self, *, target: str, **node: Any) -> None:
        super().__init__(**node)
        self.target = target
        self._together: Results | InputError | None = None

    @cached_property
    def document(self) -> Document:
        from symderiv.readers.targets import read_target

        return read_target(self.target)

    def results(self, id: str) -> Results | InputError:
        """The selected claims run together, on all cores. Under xdist each process runs just those that it is dealt."""
        if hasattr(self.config, "workerinput"):
            return self._verified([id], workers=1)
        if self._together is None:
            self._together = self._verified([item.name for item in self.session.items if item.parent is self], None)
        return self._together

    def _verified(self, ids: list[str], workers: int | None) -> Results | InputError:
        from symderiv.verification.run import Settings, verify_document

        try:
            return verify_document(self.document, ids, Settings(workers=workers))
        except InputError as error:
            return error

    def collect(self) -> Iterator[ClaimTest]:
        try:
            claims = self.document.claims
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for claim in claims:
            yield ClaimTest.from_parent(self, name=claim.id, claim=claim)


class ClaimTest(pytest.Item):
    def __init__(self, *, claim: Claim, **node: Any) -> None:
        super().__init__(**node)
        self.claim = claim

    def runtest(self) -> None:
        from symderiv.report.terminal import located

        assert isinstance(self.parent, Target)
        if isinstance(results := self.parent.results(self.name), InputError):
            pytest.fail(str(results), pytrace=False)
        result = results[self.name]
        if not result.passed:
            pytest.fail("\n".join(line.plain for line in located(result)), pytrace=False)
        if result.expected is None and result.verdict == "unknown":
            pytest.skip(result.reason)

    def reportinfo(self) -> tuple[Path, int, str]:
        return Path(self.claim.file).absolute(), max(self.claim.line - 1, 0), self.name
