"""Finding the C compiler, and keeping what it builds."""

import shutil

import numpy as np
import pytest

import symderiv
from symderiv.codegen.runtime.c import compiler as building


def test_without_a_compiler_the_message_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    with pytest.raises(symderiv.InputError, match='needs a C compiler.*target="numpy"'):
        symderiv.kernel("x + 1", target="c")
    assert symderiv.kernel("x + 1")(x=[1]) == [2]


def test_a_compiler_that_fails_is_reported(monkeypatch, compiler):
    monkeypatch.setenv("CC", "cc --no-such-option")
    with pytest.raises(symderiv.InputError, match="(?s)compiler .* failed.*no-such-option"):
        symderiv.kernel("x + 1", target="c")


def test_the_cache_is_used_and_a_damaged_entry_is_rebuilt(monkeypatch, tmp_path, compiler):
    built, compile_source = [], building._compile
    monkeypatch.setattr(building, "_compile", lambda *args: built.append(compile_source(*args)))
    monkeypatch.setenv("SYMDERIV_CACHE", str(tmp_path))
    for damaged, count in ((False, 1), (False, 1), (True, 2)):
        building._library.cache_clear()
        for path in tmp_path.rglob("*.so") if damaged else ():
            path.unlink()
            path.write_bytes(b"cut short")
        assert symderiv.kernel("x + 17", target="c")(x=np.ones(1)) == [18]
        assert len(built) == count


def test_a_cache_that_cannot_be_written_only_costs_time(monkeypatch, tmp_path, compiler):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SYMDERIV_CACHE", str(tmp_path / "file"))
    assert symderiv.kernel("x + 19", target="c")(x=np.ones(1)) == [20]


def test_the_portable_code_gives_the_same_values(monkeypatch, compiler):
    if building.platform.machine().lower() not in ("x86_64", "amd64"):
        pytest.skip("this processor always takes the portable code")
    monkeypatch.setenv("CC", "cc -march=x86-64")
    text, p = "Phi(Phi_inv(p) + 1)*exp(p) + floor(9*p)", np.geomspace(1e-40, 0.99, 101)
    np.testing.assert_allclose(symderiv.kernel(text, target="c")(p=p), symderiv.kernel(text)(p=p), rtol=1e-14)


def test_the_compiler_may_have_a_launcher_and_a_path_with_spaces(monkeypatch, tmp_path, compiler):
    launcher = tmp_path / "Program Files" / "back\\slash"
    launcher.parent.mkdir()
    launcher.write_text('#!/bin/sh\nexec "$@"\n')
    launcher.chmod(0o755)
    for number, command in enumerate([f"{launcher} cc", f'"{launcher}" cc -O1']):
        monkeypatch.setenv("CC", command)
        assert symderiv.kernel(f"x + {number}", target="c")(x=np.ones(1)) == [1 + number]


@pytest.mark.long
@pytest.mark.parametrize("command", ["clang", "clang -march=haswell", "cc -march=haswell"])
def test_other_compilers_and_vector_widths_agree(monkeypatch, command):
    if not shutil.which(command.split()[0]) or "avx2" not in building._processor():
        pytest.skip(f"needs {command}")
    monkeypatch.setenv("CC", command)
    text, x = "sum(log(1 + exp(a*x[j])) + sqrt(floor(x[j])), j, 1, n)", np.linspace(0, 50, 101)
    in_c, in_numpy = (
        symderiv.kernel(text, {"n": "integer >= 1"}, gradient="a", target=target)(a=-0.3, x=x)
        for target in ("c", "numpy")
    )
    assert [in_c.value, *in_c.gradient] == pytest.approx([in_numpy.value, *in_numpy.gradient], rel=1e-14)
