"""Results as JSON. Keys are only ever added to a format."""

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim
from symderiv.derivation.coverage import cause_of, is_checked, is_step, remedy_of
from symderiv.derivation.document import Document
from symderiv.derivation.result import Result, Results
from symderiv.report import MARK
from symderiv.verification.mutation import Mutation

FORMAT = 1


def dumps(content: dict[str, Any], *, marked: bool = False) -> str:
    head = {"format": FORMAT, **({"generator": MARK} if marked else {})}
    return json.dumps(head | content, indent=1, allow_nan=False) + "\n"


def near_user(file: str) -> str:
    """A path as the user would type it."""
    path = Path(file)
    return str(path.relative_to(Path.cwd())) if path.is_absolute() and path.is_relative_to(Path.cwd()) else file


def portable(document: Document) -> Callable[[str], str]:
    """Paths from the folder that holds all the document's files, which are the same on every machine."""
    files = {claim.file for claim in document.claims} | {variable.place[0] for variable in document.variables}
    files |= {one.file for claim in document.claims for one in claim.hypotheses}
    folders = {Path(file).absolute().parent for file in files if file}
    folders |= {Path(omission.file).absolute().parent for omission in document.omissions}
    root = os.path.commonpath(list(folders)) if folders else ""
    return lambda file: Path(file).absolute().relative_to(root).as_posix() if file else ""


def listing(document: Document, claims: list[Claim]) -> dict[str, Any]:
    return {
        **_heading(document),
        "claims": [_claim(claim, document, near_user) for claim in claims],
        "remarks": _remarks(document),
        **_omissions(document, near_user),
        "kernels": [{"name": spec.name, "claim": spec.claim} for spec in document.kernels],
    }


def verdicts(results: Results, *, stored: bool = False) -> dict[str, Any]:
    """A `stored` copy holds no measurement and no absolute path."""
    document = results._document
    path = portable(document) if stored else near_user
    return {
        **_heading(document),
        "passed": results.passed,
        "counts": results.counts,
        "claims": [claim_with_verdict(result, path, measured=not stored) for result in results],
        "remarks": _remarks(document),
        **_omissions(document, path),
        **({"coverage": _coverage(results)} if document.is_manuscript else {}),
    }


def claim_with_verdict(
    result: Result, path: Callable[[str], str] = near_user, *, measured: bool = True
) -> dict[str, Any]:
    finding = result._finding
    claim = _claim(result._claim, result._document, path)
    return {
        "id": result.id,
        "kind": claim["kind"],
        "verdict": result.verdict,
        "expected": result.expected,
        "method": result.method,
        "witness": {str(name): str(value) for name, value in finding.witness},
        **claim,
        "reason": result.reason,
        **({"cause": cause_of(result), "remedy": remedy_of(result)} if result._document.is_manuscript else {}),
        "sides": finding.sides,
        "condition": result.condition,
        "mend": result.mend,
        "conditional_on": result.conditional_on,
        "suspect": result.suspect,
        "hypotheses": [one | {"file": one["file"] and path(one["file"])} for one in result.hypotheses],
        "steps": result._as_steps(result._lines_found),
        "derived": {label: str(value) for label, value in finding.derived},
        **({"measured": dict(finding.measured), "interrupted": finding.interrupted} if measured else {}),
    }


def mutations(found: Mapping[str, Mutation]) -> dict[str, Any]:
    listed = [{"id": id, "broken_by": _text(one.broken_by), "unneeded": one.unneeded} for id, one in found.items()]
    return {"mutations": listed}


def _claim(claim: Claim, document: Document, path: Callable[[str], str]) -> dict[str, Any]:
    return {
        "id": claim.id,
        "kind": claim.kind,
        "expected": claim.expected,
        "rests_on": [basis.id for basis in document.rests_on(claim.id)],
        "parent": claim.parent,
        "file": path(claim.file) or None,
        "line": claim.line or None,
        "title": claim.title,
        "statement": _text(claim.statement),
        "trivial": claim.trivial,
        "erratum": claim.erratum
        and {key: getattr(claim.erratum, key) for key in ("severity", "consequence", "hedged")},
    }


def _heading(document: Document) -> dict[str, str]:
    return {"name": document.name, "title": document.title}


def _remarks(document: Document) -> list[dict[str, str]]:
    return [{"id": remark.id, "title": remark.title, "reason": remark.reason} for remark in document.remarks]


def _omissions(document: Document, path: Callable[[str], str]) -> dict[str, Any]:
    listed = [{"kind": o.kind, "file": path(o.file), "line": o.line, "reason": o.reason} for o in document.omissions]
    return {"omissions": listed} if document.is_manuscript else {}


def _coverage(results: Results) -> dict[str, int]:
    return {"steps": sum(map(is_step, results)), "checked": sum(map(is_checked, results))}


def _text(term: Term | None) -> str | None:
    return None if term is None else str(term)
