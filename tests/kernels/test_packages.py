"""The packages that a build writes on request, and what only R can get wrong."""

import shutil
import subprocess
import sys

import pytest

import symderiv
from symderiv.codegen import kernels


@pytest.fixture(scope="module")
def folder(paper, written):
    return written(kernels.package_files(paper.name, paper.title, paper.kernels, installable=True)) / paper.name


@pytest.mark.long
def test_pip_installs_the_python_project(folder, tmp_path):
    command = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path, folder / "python"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    script = "import exposure_error_kernels as k; print(k.__file__, k.score(theta=0, x=[[3, 1, 2]]))"
    found = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True).stdout.split()
    assert found[0].startswith(str(tmp_path)) and found[1] == "1.0" and list(tmp_path.rglob("vectors.h"))


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("R"), reason="needs R")
def test_the_r_package_passes_its_check(folder, tmp_path):
    subprocess.run(["R", "CMD", "build", folder / "r"], cwd=tmp_path, capture_output=True, check=True)
    command = ["R", "CMD", "check", "--no-manual", *tmp_path.glob("*.tar.gz")]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "Status: OK" in run.stdout, run.stdout


def test_r_takes_no_part_of_a_name_but_still_takes_places(r):
    home = r.load(symderiv.kernel("sigma2/n", {"sigma2": "> 0", "n": "> 0"}, target="r").source)
    assert r.evaluate(f"c({home}$formula(6, 3), sapply(6, {home}$formula, n = 2))").tolist() == [2, 3]
    for call in (f"{home}$formula(sigma = 6, n = 3)", f"sapply(3, {home}$formula, sigma = 6)"):
        with pytest.raises(ValueError, match="no argument sigma;"):
            r.evaluate(call)
