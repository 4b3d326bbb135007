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


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, Any]:
    report = yield
    if isinstance(collector, pytest.Session):
        config = collector.config
        configured = {name: config.rootpath / name for name in config.getini("symderiv_targets")}
        targets = {name: str(path) if path.exists() else name for name, path in configured.items()}
        for name, target in (targets | {name: name for name in config.getoption("symderiv")}).items():
            report.result.append(Target.from_parent(collector, name=name, nodeid=name, target=target))
    return report


class Target(pytest.Collector):
    def __init__(self, *, target: str, **node: Any) -> None:
        super().__init__(**node)
        self.target = target

    @cached_property
    def document(self) -> Document:
        from symderiv.readers.targets import read_target

        return read_target(self.target)

    @cached_property
    def results(self) -> Results | InputError:
        """The claims that were selected run together, on all cores, when the first is needed."""
        from symderiv.verification.run import Settings, verify_document

        try:
            return verify_document(
                self.document, [item.name for item in self.session.items if item.parent is self], Settings()
            )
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
        if isinstance(results := self.parent.results, InputError):
            pytest.fail(str(results), pytrace=False)
        result = results[self.name]
        if not result.passed:
            pytest.fail("\n".join(line.plain for line in located(result)), pytrace=False)
        if result.expected is None and result.verdict == "unknown":
            pytest.skip(result.reason)

    def reportinfo(self) -> tuple[Path, int, str]:
        return Path(self.claim.file).absolute(), max(self.claim.line - 1, 0), self.name
