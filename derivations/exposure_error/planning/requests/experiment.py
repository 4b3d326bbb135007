"""The options of `simulate`."""

from dataclasses import dataclass
from typing import Annotated

from exposure_error.planning.requests.options import Option, Request, Source, flag
from symderiv.errors import InputError

EXPERIMENT = "The experiment"
SERIES = "Your own exposure series"

PAPER_SCENARIOS = ("MLL1", "MLL2", "MLL3", "MLL4", "ALL1", "ALL2", "ABL", "MBL")
PAPER_EFFECTS = (0.001, 0.0024, 0.0006)
CASE_CROSSOVER_SIZES = (50_000, 100_000, 200_000, 400_000)
MATCHED_SIZES = (1000, 2000)  # each matched case is a set to fit; a case-crossover fits days


@dataclass(frozen=True, kw_only=True, eq=False)
class ExperimentRequest(Request):
    """Web Appendix 10's experiment, or a part or variant of it."""

    scenario: Annotated[
        tuple[str, ...],
        Option(EXPERIMENT, "Error scenarios.", "name", choices=(*PAPER_SCENARIOS, "none"), many=True),
    ] = PAPER_SCENARIOS
    n: Annotated[
        tuple[int, ...],
        Option(
            EXPERIMENT,
            "Numbers of cases: 50,000 doubling to 400,000; with --controls, 1,000 and 2,000.",
            "integer",
            "[1, 1e12]",
            many=True,
        ),
    ] = ()
    lag_effects: Annotated[tuple[float, ...], Option(EXPERIMENT, "Theta of lags 0, 1, ...", many=True)] = PAPER_EFFECTS
    controls: Annotated[
        int | None,
        Option(EXPERIMENT, "Sample this many controls a case, not a case-crossover.", "integer", "[1, 1000]"),
    ] = None
    days: Annotated[int, Option(EXPERIMENT, "Length of the generated series.", "integer", "[60, 100000]")] = 1461

    series: Annotated[Source, Option(SERIES, "A row a day.", "table")] = None
    exposure: Annotated[str | None, Option(SERIES, "The column that serves as the true exposure.", "name")] = None
    date: Annotated[
        str | None, Option(SERIES, "The day, or YEAR,MONTH,DAY; the column 'date' if not given.", "name")
    ] = None
    cases: Annotated[str | None, Option(SERIES, "Daily counts, which set each stratum's baseline.", "name")] = None
    adjust: Annotated[
        tuple[str, ...], Option(SERIES, "Covariates to fit; they are given no effect.", "name", many=True)
    ] = ()
    categorical: Annotated[
        tuple[str, ...], Option(SERIES, "Covariates whose numbers are codes.", "name", many=True)
    ] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.scenario and self.lag_effects):
            raise InputError("--scenario and --lag-effects each need at least one value.")
        if self.series is None:
            for name in self.given("exposure", "date", "cases", "adjust", "categorical"):
                raise InputError(f"{flag(name)} needs --series.")
        elif self.exposure is None:
            raise InputError("--series needs --exposure.")
        elif self.given("days"):
            raise InputError("--days is the length of a generated series, and does not go with --series.")

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of cases, rising."""
        return tuple(sorted(set(self.n))) or (CASE_CROSSOVER_SIZES if self.controls is None else MATCHED_SIZES)
