"""Commands and flags. Each imports what it needs when it runs, so that `--help` is quick."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Verify a paper's equations, derive limits, generate kernels and typeset the appendix.",
    epilog="Exit 0: all as expected. Exit 1: a verdict is not the one expected, or files are stale. Exit 2: bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Target = Annotated[
    str | None,
    Argument(help="An installed paper, a Python file or package, or a manuscript. By default, the bundled paper."),
]
Only = Annotated[
    list[str] | None, Option(metavar="PATTERN", help="Only the claims whose ids match, as in 'wa8.*'. May be repeated.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
Timeout = Annotated[float, Option(metavar="SECONDS", help="The time limit of each claim.")]
NoCache = Annotated[bool, Option("--no-cache", help="Neither read nor keep verdicts of earlier runs.")]
Given = Annotated[list[str] | None, Option(metavar="RELATION", help="A premise, as in 'x < 1'. May be repeated.")]
Let = Annotated[list[str] | None, Option(metavar="'NAME: DOMAIN'", help="A domain, as in 'x: > 0'. May be repeated.")]
Steps = Annotated[int, Option(metavar="N", min=0, help="Show each proved identity as a chain of at most N steps.")]
IncludeFrom = Annotated[
    list[Path] | None, Option(metavar="DIR", help="A further folder from which a manuscript may include files.")
]
Macros = Annotated[
    list[Path] | None, Option(metavar="FILE", help="A file that defines a manuscript's macros. May be repeated.")
]


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"symderiv {version('symderiv')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    pass


@app.command(context_settings={"ignore_unknown_options": True})  # a claim may start with a minus sign
def check(
    claim: Annotated[str, Argument(help="A relation, as in 'sqrt(x^2) = x'.")],
    let: Let = None,
    given: Given = None,
    timeout: Timeout = 10,
    as_json: Json = False,
    example: Annotated[
        list[str] | None, Option(metavar="RELATION", help="Part of a point that meets the givens, as in 'n = 3'.")
    ] = None,
    steps: Annotated[bool, Option("--steps", help="Show the work of a proved equation.")] = False,
) -> None:
    """Decide one claim. Exits with 0 only if it is proved."""
    from symderiv.cli import actions

    raise typer.Exit(actions.check(claim, let or [], given or [], example or [], timeout, steps, as_json))


@app.command(context_settings={"ignore_unknown_options": True})
def derive(
    formula: Annotated[str, Argument(help="A formula, as in 'Var(a*x + u)'.")],
    let: Let = None,
    given: Given = None,
    in_terms_of: Annotated[str, Option(metavar="NAMES", help="The symbols to use, as in 'rho, n'.")] = "",
    timeout: Timeout = 10,
    as_json: Json = False,
) -> None:
    """Find a closed form, prove it, and show the work. Exits with 0 only if there is one."""
    from symderiv.cli import actions

    raise typer.Exit(actions.derive(formula, let or [], given or [], in_terms_of, timeout, as_json))


@app.command("list")
def list_claims(
    target: Target = None,
    only: Only = None,
    include_from: IncludeFrom = None,
    as_json: Json = False,
    macros: Macros = None,
) -> None:
    """List the claims, without verifying them."""
    from symderiv.cli import actions

    actions.list_claims(actions.Run(target, only or [], include_from or [], as_json, macros=macros or []))


@app.command()
def verify(
    target: Target = None,
    only: Only = None,
    every: Annotated[bool, Option("--all", help="List every claim, also of a long derivation.")] = False,
    mutate: Annotated[
        bool, Option("--mutate", help="Also alter each proved claim, and drop each of its assumptions.")
    ] = False,
    watch: Annotated[bool, Option("--watch", help="Verify again whenever a file is saved.")] = False,
    timeout: Timeout = 60,
    no_cache: NoCache = False,
    include_from: IncludeFrom = None,
    as_json: Json = False,
    macros: Macros = None,
    fail_on_suspect: Annotated[
        bool, Option("--fail-on-suspect", help="Exit with 1 also for a suspect step or a broken bracket.")
    ] = False,
    steps: Steps = 0,
) -> None:
    """Verify a derivation or a manuscript."""
    from symderiv.cli import actions

    run = actions.Run(target, only or [], include_from or [], as_json, timeout, not no_cache, macros or [], steps)
    if watch:
        from symderiv.cli.watch import on_each_save

        inputs: set[str] = set()
        watched = replace(run, inputs=inputs)
        on_each_save(
            target, include_from or [], inputs, lambda: actions.verify(watched, every, mutate, fail_on_suspect)
        )
    raise typer.Exit(actions.verify(run, every, mutate, fail_on_suspect))


@app.command()
def build(
    target: Target = None,
    out: Annotated[Path, Option(metavar="DIR", help="The output folder.")] = Path("generated"),
    check: Annotated[bool, Option("--check", help="Write nothing; exit with 1 if the output is stale.")] = False,
    pdf: Annotated[bool, Option("--pdf", help="Also compile the appendix, with pdflatex.")] = False,
    docx: Annotated[bool, Option("--docx", help="Also write the journal's appendix for Word, with Pandoc.")] = False,
    packages: Annotated[bool, Option("--packages", help="Also write the kernels as packages for pip and R.")] = False,
    only: Only = None,
    no_verdicts: Annotated[bool, Option("--no-verdicts", help="A clean appendix for a journal.")] = False,
    templates: Annotated[Path | None, Option(metavar="DIR", help="Replacements for the report's templates.")] = None,
    timeout: Timeout = 60,
    no_cache: NoCache = False,
    include_from: IncludeFrom = None,
    as_json: Json = False,
    macros: Macros = None,
    steps: Steps = 0,
) -> None:
    """Verify, then write the kernels, the appendix and the report."""
    from symderiv.cli import actions

    run = actions.Run(target, only or [], include_from or [], as_json, timeout, not no_cache, macros or [], steps)
    raise typer.Exit(
        actions.build(
            run, out, check=check, pdf=pdf, docx=docx, packages=packages, verdicts=not no_verdicts, templates=templates
        )
    )


@app.command()
def explain(
    words: Annotated[list[str], Argument(metavar="[TARGET] ID")],
    timeout: Timeout = 60,
    no_cache: NoCache = False,
    include_from: IncludeFrom = None,
    as_json: Json = False,
    macros: Macros = None,
) -> None:
    """Show a result's steps, assumptions, errata upstream and kernel."""
    from symderiv.cli import actions, arguments

    target, id = arguments.target_and_id(words)
    raise typer.Exit(
        actions.explain(actions.Run(target, [], include_from or [], as_json, timeout, not no_cache, macros or []), id)
    )


@app.command()
def limit(
    words: Annotated[list[str], Argument(metavar="[TARGET] ID NAME=POINT...")],
    given: Given = None,
    timeout: Timeout = 60,
    as_json: Json = False,
) -> None:
    """Derive a limit of a quantity, taking the names from left to right."""
    from symderiv.cli import actions

    raise typer.Exit(actions.limit(words, given or [], timeout, as_json))


@app.command("eval")
def evaluate(
    words: Annotated[list[str], Argument(metavar="[TARGET] ID NAME=VALUES...")],
    csv: Annotated[bool, Option("--csv", help="Print CSV, with all digits.")] = False,
    as_json: Json = False,
) -> None:
    """Compute a quantity. Lists (1,2,5) and ranges (FROM:TO:STEP) give a table."""
    from symderiv.cli import tabulation

    tabulation.evaluate(words, csv, as_json)


@app.command()
def new(name: Annotated[str, Argument(help="The file's name; one that ends in .tex gives a manuscript.")]) -> None:
    """Write a small working derivation to start from."""
    from symderiv.api.starter import write_starter

    path = write_starter(name)
    print(f"Wrote {path}. Next: symderiv verify {path}")


@app.command()
def annotate(
    target: Annotated[str, Argument(help="A LaTeX or Markdown manuscript.")],
    write: Annotated[bool, Option("--write", help="Add the comments to the manuscript.")] = False,
    most: Annotated[int, Option(metavar="N", min=1, help="Propose at most this many comments.")] = 10,
    timeout: Timeout = 60,
    no_cache: NoCache = False,
    include_from: IncludeFrom = None,
    as_json: Json = False,
    macros: Macros = None,
) -> None:
    """Propose, as a diff, the comments that would settle the most steps of a manuscript."""
    from symderiv.cli import actions, annotation

    run = actions.Run(target, [], include_from or [], as_json, timeout, not no_cache, macros or [])
    annotation.annotate(run, most, write)
