"""What `verify` prints of a manuscript, and what `annotate` proposes and writes."""

import json
import os
from dataclasses import replace

import pytest

import symderiv
from symderiv.api.annotating import propose
from symderiv.cli import console
from symderiv.derivation.result import Results
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.readers.manuscript import read_manuscript
from symderiv.readers.manuscript.source.edits import save, with_comments
from symderiv.report.triage import triage

TRUE, FALSE, BROKEN = r"\[ 2a = a + a \]", r"\[ (\beta + 1)^2 = \beta^2 + 1 \]", r"\[ a (1 - b \]"
UNREAD = r"\[ \unheardof a \subset b \]"


def altered(results, **changes):
    """The results with other fields, by the place of each result."""
    listed = [replace(one, **changes.get(f"r{place}", {})) for place, one in enumerate(results)]
    return Results(results._document, {one.id: one for one in listed})


def test_failures_come_first_and_the_rest_is_counted(written, command):
    written("\n".join([TRUE, UNREAD, BROKEN, UNREAD, FALSE]), r"let a, \beta > 0")
    ran = command("verify", "paper.tex")
    marks = ["paper.tex:6: refuted", r"witness  \beta = ", "paper.tex:4: broken bracket", "checked 2 of 4 steps"]
    places = [ran.out.index(mark) for mark in [*marks, "Not checked (2)", "paper.tex:3, 5"]]
    assert ran.code == 1 and places == sorted(places) and places[0] == 0
    assert "paper.tex:2" not in ran.out and "paper.tex:2: proved" in command("verify", "paper.tex", "--all").out


def test_no_step_fails_is_said_only_if_all_were_checked(written, command):
    for text, is_said in ((TRUE, True), (TRUE + UNREAD, False), (TRUE + "\n" + BROKEN, False), ("", False)):
        assert ("No step fails" in command("verify", written(text)).out) is is_said


def test_a_flag_makes_a_broken_bracket_fail(written, command):
    path = written(TRUE + "\n" + BROKEN)
    assert command("verify", path).code == 0
    ran = command("verify", path, "--fail-on-suspect", "--json")
    printed = json.loads(ran.out)
    assert (ran.code, printed["passed"], printed["coverage"]) == (1, False, {"steps": 1, "checked": 1})
    assert [(one["kind"], one["line"]) for one in printed["omissions"]] == [("bracket", 2)]


def test_suspects_and_conditional_proofs_are_counted_apart(written):
    results = symderiv.verify(written("\n".join([TRUE, TRUE.replace("a", "b"), TRUE.replace("a", "c")])))
    suspect = replace(next(iter(results)), _finding=Finding(Verdict.UNKNOWN, suspect=True))
    results = altered(results, r0={"_finding": suspect._finding}, r1={"_conditions": (suspect,)})
    text = "\n".join(line.plain for line in triage(results, every=True))
    assert "checked 3 of 3 steps: 1 proved, 1 conditionally proved, 1 suspect." in text
    assert ":1: suspect" in text and ":2: conditionally proved" in text and "No step fails" not in text


def test_findings_are_told_during_a_long_run(written, command, monkeypatch):
    monkeypatch.setattr(console, "_PATIENCE_SECONDS", -1)
    path = written(FALSE + "\n" + BROKEN, "strict")
    told = command("verify", path, "--no-cache").err
    assert told.index(":3: broken bracket") < told.index(":2: refuted")
    assert command("verify", path, "--no-cache", "--json").err == ""


def test_only_comments_that_settle_a_step_are_proposed(written):
    path = written("\n".join([TRUE] * 4))
    proved = symderiv.verify(path)
    remedies = ["let a > 0", "let a > 0", "function g", "skip"]

    def verified(edited):
        is_open = [b"a > 0" not in edited.get(path, b"")] * 2 + [True, True]
        changes = {f"r{n}": {"_finding": Finding(Verdict.UNKNOWN, remedy=remedies[n])} for n in range(4) if is_open[n]}
        return altered(proved, **changes)

    proposal = propose(verified, 10)
    assert proposal.settled == {"let a > 0": ["display1.1", "display2.1"]}
    assert proposal.edits[0].new == b"% symderiv: lenient\n% symderiv: let a > 0\n" + path.read_bytes()


def test_annotate_writes_only_when_asked(written, command):
    path = written("Text.\n\\[ \\frac{d}{dx} g(x)^2 = 2 g(x) g'(x) \\]\n", "let x > 0")
    original = path.read_bytes()
    assert "+% symderiv: function g\n" in command("annotate", path).out and path.read_bytes() == original
    assert json.loads(command("annotate", path, "--write", "--json").out)["written"] == [str(path)]
    assert symderiv.verify(path).counts == {"proved": 1}
    assert command("annotate", path).out == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_an_edit_keeps_the_encoding_and_line_ends(encoding, ending, tmp_path):
    def encoded(text):
        return text.replace("\n", ending).encode(encoding)

    path, display = tmp_path / "paper.tex", "\\begin{align}\n2a\n= b\\end{align}"
    path.write_bytes(encoded("Caf\xe9\n\n" + display))
    path.chmod(0o640)
    mode = path.stat().st_mode
    save([with_comments(path, path.read_bytes(), {"let a > 0": read_manuscript(path).claims[0].line})])
    assert path.read_bytes() == encoded("Caf\xe9\n\n% symderiv: let a > 0\n" + display)
    assert (path.stat().st_mode, os.listdir(tmp_path)) == (mode, ["paper.tex"])


def test_a_comment_goes_outside_front_matter_and_formulas(tmp_path):
    head, body = b"---\ntitle: A\n---\n", b"$$\n2a\n\n= b\n$$\n"
    edit = with_comments(tmp_path / "a.qmd", head + body, {"let a > 0": 7})
    assert edit.new == head + b"<!-- symderiv: let a > 0 -->\n\n" + body


def test_nothing_is_written_if_a_file_changed_meanwhile(written, tmp_path):
    paths = [written(TRUE, name=name) for name in ("a.tex", "b.tex")]
    edits = [with_comments(path, path.read_bytes(), {"strict": 1}) for path in paths]
    paths[1].write_text(FALSE)
    with pytest.raises(InputError, match="b.tex changed"):
        save(edits)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.tex": TRUE, "b.tex": FALSE}


def test_lenient_comments_do_not_ask_for_every_declaration(written):
    text = r"\[ \frac{a}{b} \, b = a + 0 \]"
    assert not symderiv.verify(written(text, "let a > 0")).passed
    assert symderiv.verify(written(text, "let a > 0", "lenient")).counts == {"proved": 1}


def test_stored_comments_keep_their_meaning(checkout):
    assert symderiv.verify(checkout / "tests/formats/manuscript-lenient-1.tex").counts == {"proved": 1}
