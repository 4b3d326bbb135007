import importlib.util
import json
import shutil
import subprocess
import sys
from functools import cache, partial

import numpy as np
import pytest

import symderiv
from symderiv.codegen import kernels
from symderiv.codegen.targets import TARGETS
from symderiv.readers.targets import read_target

SERVER = """
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  cat(tryCatch(
    paste(c("value", sprintf("%a", as.double(unlist(eval(parse(text = line)))))), collapse = " "),
    warning = function(w) paste("warning", conditionMessage(w)),
    error = function(e) paste("error", gsub("\n", " ", conditionMessage(e)))
  ), "\n")
  flush(stdout())
}
"""


class RSession:
    """One R process, whose functions are called as Python's are."""

    def __init__(self, process, folder):
        self.process, self.folder, self.loaded = process, folder, 0

    def evaluate(self, code):
        print(code, file=self.process.stdin, flush=True)
        kind, _, rest = self.process.stdout.readline().strip().partition(" ")
        if kind != "value":
            raise (UserWarning if kind == "warning" else ValueError)(rest)
        values = np.array([np.nan if word == "NA" else float.fromhex(word) for word in rest.split()])
        return values.item() if values.size == 1 else values

    def load(self, source):
        """The name of an environment that holds the file's functions."""
        self.loaded += 1
        path, name = self.folder / f"{self.loaded}.R", f"kernels{self.loaded}"
        path.write_text(source, encoding="utf-8")
        self.evaluate(f"{name} <- new.env(); source({json.dumps(str(path))}, local = {name}); 0")
        return name

    def call(self, function, /, **arguments):
        return self.evaluate(f"{function}({', '.join(f'`{k}` = {in_r(v)}' for k, v in arguments.items())})")


def in_r(value):
    if isinstance(value, list) and value and isinstance(value[0], list):
        return f"list({', '.join(map(in_r, value))})"
    numbers = ", ".join(float(x).hex().replace("nan", "NA").replace("inf", "Inf") for x in np.ravel(value))
    return f"matrix(c({numbers}), {len(value)}, byrow = TRUE)" if np.ndim(value) == 2 else f"as.double(c({numbers}))"


@pytest.fixture(scope="session")
def r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    folder = tmp_path_factory.mktemp("r")
    (folder / "server.R").write_text(SERVER)
    command = ["Rscript", "--vanilla", folder / "server.R"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as process:
        yield RSession(process, folder)


@pytest.fixture(scope="session")
def compiler():
    if not any(map(shutil.which, ("cc", "gcc", "clang"))):
        pytest.skip("needs a C compiler")


@pytest.fixture(params=["numpy", "c"])
def target(request):
    """Each target that runs in Python."""
    if request.param == "c":
        request.getfixturevalue("compiler")
    return request.param


@pytest.fixture(params=["numpy", "c", "r"])
def kernel(request):
    """`symderiv.kernel` for each target that takes NumPy's or R's own arrays."""
    return maker(request)


@pytest.fixture(params=["numpy", pytest.param("r", marks=pytest.mark.long)])
def full_kernel(request):
    """For the targets that have every function."""
    return maker(request)


# JAX compiles each operation that it meets, which takes long.
@pytest.fixture(params=[pytest.param(name, marks=[pytest.mark.long] * (name == "jax")) for name in TARGETS])
def any_kernel(request):
    return maker(request)


def maker(request):
    if request.param == "jax":
        pytest.importorskip("jax")
    if request.param == "c":
        request.getfixturevalue("compiler")
    if request.param != "r":
        return partial(symderiv.kernel, target=request.param)
    r = request.getfixturevalue("r")

    def in_session(*args, **options):
        environment = r.load(symderiv.kernel(*args, target="r", **options).source)
        return partial(r.call, f"get(ls({environment}), {environment})")

    return in_session


@pytest.fixture(scope="session")
def paper():
    return read_target("exposure_error")


@pytest.fixture(scope="session")
def paper_files(paper):
    return kernels.package_files(paper.name, paper.title, paper.kernels)


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Write a package's files to a new folder."""

    def write(files):
        folder = tmp_path_factory.mktemp("generated")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        return folder

    return write


@pytest.fixture(scope="session")
def imported():
    """Import a package from its folder, under a name that hides no installed one."""

    @cache
    def load(folder):
        spec = importlib.util.spec_from_file_location(f"fresh_{folder.parent.name}", folder / "__init__.py")
        sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    return load


@pytest.fixture(scope="session")
def paper_kernels(paper_files, written, imported):
    return imported(written(paper_files) / "exposure_error_kernels")
