import json
import shutil

import pytest

import symderiv


@pytest.fixture
def formats(checkout):
    return checkout / "tests/formats"


def test_a_stored_derivation_gives_its_stored_results(command, formats):
    stored = json.loads((formats / "verdicts-1.json").read_text())
    fresh = command("verify", formats / "derivation-1.py", "--json").json
    assert stored.keys() - {"generator"} <= fresh.keys() and fresh["format"] == stored["format"]
    for old, new in zip(stored["claims"], fresh["claims"], strict=True):
        assert old.keys() <= new.keys()
        for key in ("id", "kind", "verdict", "expected", "parent", "rests_on", "line", "erratum"):
            assert new[key] == old[key], old["id"]


def test_a_stored_output_folder_can_be_built_into(command, formats, tmp_path):
    (tmp_path / "generated/stored").mkdir(parents=True)
    shutil.copy(formats / "verdicts-1.json", tmp_path / "generated/stored/verdicts.json")
    assert command("build", formats / "derivation-1.py").code == 0


def test_a_stored_derivation_with_text_and_prose_holds(command, formats):
    fresh = command("verify", formats / "derivation-writing-1.py", "--json").json
    assert fresh["counts"] == {"proved": 3, "assumed": 1, "defined": 1}


def test_a_derivation_with_a_table_still_builds(command, formats, tmp_path):
    assert command("build", formats / "derivation-tables-1.py", "--no-verdicts", "--out", tmp_path).code == 0
    text = (tmp_path / "shares/appendix.qmd").read_text()
    assert "See Table S1." in text and "| Share | 0.50 | $1$ |" in text


def test_a_stored_derivation_that_derives_opens(checkout):
    results = symderiv.verify(checkout / "tests/formats/derivation-deriving-1.py")
    assert results.passed
    assert [str(results[id].derived["value"]) for id in ("spread", "size")] == ["4*v", "4*v*z**2"]
