"""The options of `plan`."""

from dataclasses import dataclass
from typing import Annotated

from exposure_error.planning.requests.options import FRACTION, NON_NEGATIVE, POSITIVE, RUNS, Option, Request, Source

QUESTION = "The question: give two of the effect, n and power"
SOURCE = "The measured exposure: give one"
COLUMNS = "Columns of the file"
DESIGN = "Design and model"
LAGS = "Lags"
ERROR = "Measurement error"
PRINTED = "Eq.15-18 as printed, which are refuted"

SOURCES = ("sigma2", "sd", "sets", "series", "subpopulations", "sample")
ERRORS = (
    "none",
    "berkson",
    "classical",
    "linear",
    "linear-like",
    "berkson-like",
    "compound",
    "multiplicative",
    "multiplicative-berkson",
)
BIASES = ("calibration", "conditional", "eq19+", "eq19-", "eq20")
MAX_LAG = "[0, 365]"

Number = float | None
Name = str | None
Names = tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanRequest(Request):
    """A question about one study."""

    theta: Annotated[Number, Option(QUESTION, "Log odds ratio, or slope, per unit of the true exposure.")] = None
    odds_ratio: Annotated[Number, Option(QUESTION, "The effect as an odds ratio.", domain=POSITIVE)] = None
    per: Annotated[float, Option(QUESTION, "The increment that an odds ratio is for.", domain=POSITIVE)] = 1.0
    n: Annotated[
        int | None, Option(QUESTION, "Cases, one a set; subjects in an unmatched study.", "integer", "[1, 1e15]")
    ] = None
    power: Annotated[Number, Option(QUESTION, "Power; 0.8 unless it is solved for.", domain=FRACTION)] = None

    sigma2: Annotated[Number, Option(SOURCE, "Mean variance within sets, with divisor m.", domain=POSITIVE)] = None
    sd: Annotated[Number, Option(SOURCE, "SD among those who could be matched (Lachin's form).", domain=POSITIVE)] = (
        None
    )
    sets: Annotated[Source, Option(SOURCE, "Pilot matched sets, a row a person.", "table")] = None
    series: Annotated[Source, Option(SOURCE, "A row a day, for a time-stratified case-crossover.", "table")] = None
    subpopulations: Annotated[Source, Option(SOURCE, "A row a sub-population: cases, and variance or sd.", "table")] = (
        None
    )
    sample: Annotated[Source, Option(SOURCE, "A row a person, for an unmatched study.", "table")] = None

    exposure: Annotated[
        Names, Option(COLUMNS, "The measured exposure; several columns are lags 0, 1, ...", "name", many=True)
    ] = ()
    stratum: Annotated[Name, Option(COLUMNS, "The matched set; in a series, the site.", "name")] = None
    date: Annotated[Name, Option(COLUMNS, "The day, or YEAR,MONTH,DAY; the column 'date' if not given.", "name")] = None
    cases: Annotated[Name, Option(COLUMNS, "Counts of cases; in pilot sets, the mark of the case.", "name")] = None
    variance: Annotated[Name, Option(COLUMNS, "The exposure's variance in a sub-population.", "name")] = None
    adjust: Annotated[Names, Option(COLUMNS, "Covariates. Text is categorical.", "name", many=True)] = ()
    categorical: Annotated[Names, Option(COLUMNS, "Covariates whose numbers are codes.", "name", many=True)] = ()

    controls: Annotated[
        int | None, Option(DESIGN, "Controls a case: 1, or as in the pilot, if not given.", "integer", "[1, 1e6]")
    ] = None
    r2: Annotated[
        Number, Option(DESIGN, "R^2 of the exposure on covariates and other lags, within sets.", domain="[0, 1)")
    ] = None
    iterate: Annotated[
        bool, Option(DESIGN, "Cases accrue in order, so the mean variance is that of the first n.", "flag")
    ] = False
    quadratic: Annotated[bool, Option(DESIGN, "The effect is that of the exposure's square.", "flag")] = False
    incidence: Annotated[
        Number, Option(DESIGN, "Unconditional logistic regression, with this share of cases.", domain=FRACTION)
    ] = None
    residual_variance: Annotated[
        Number, Option(DESIGN, "Linear regression, with this residual variance.", domain=POSITIVE)
    ] = None

    max_lag: Annotated[int | None, Option(LAGS, "The model holds lags 0 to this.", "integer", MAX_LAG)] = None
    lag: Annotated[int | None, Option(LAGS, "The lag to test; 0 if not given.", "integer", MAX_LAG)] = None
    cumulative: Annotated[bool, Option(LAGS, "Test the total effect of all lags.", "flag")] = False
    lag_effects: Annotated[
        tuple[float, ...],
        Option(LAGS, "Theta of lags 0, 1, ... If the effect is given or solved for, their proportions.", many=True),
    ] = ()
    theta_others: Annotated[Number, Option(LAGS, "Total effect of the lags not tested.")] = None
    adjust_lags: Annotated[int, Option(LAGS, "Adjust for covariates at lags 0 to this.", "integer", MAX_LAG)] = 0

    error: Annotated[Name, Option(ERROR, "The kind of error.", "name", choices=ERRORS)] = None
    r2_error: Annotated[
        Number, Option(ERROR, "Crude squared correlation of measured and true exposure.", domain="(0, 1]")
    ] = None
    partial_r2_error: Annotated[
        Number, Option(ERROR, "The same within sets, given covariates and other lags.", domain="(0, 1]")
    ] = None
    error_variance: Annotated[Number, Option(ERROR, "Variance of an additive error.", domain=NON_NEGATIVE)] = None
    log_error_variance: Annotated[
        Number, Option(ERROR, "Variance of the log of a multiplicative error.", domain="[0, 25]")
    ] = None
    gamma1: Annotated[Number, Option(ERROR, "Slope of measured on true exposure; 1 if not given.", domain=POSITIVE)] = (
        None
    )
    varrho: Annotated[Number, Option(ERROR, "Slope of a Berkson-like error on the exposure.", domain="(-1, inf)")] = (
        None
    )
    error_autocorrelation: Annotated[
        Number, Option(ERROR, "Correlation of a linear-like error between successive lags.", domain="(-1, 1)")
    ] = None
    mean: Annotated[Number, Option(ERROR, "Mean measured exposure, if no file gives it.", domain=POSITIVE)] = None
    validation: Annotated[Source, Option(ERROR, "True and measured exposure, side by side.", "table")] = None
    true_exposure: Annotated[Names, Option(ERROR, "The true exposure in the validation file.", "name", many=True)] = ()
    measured_exposure: Annotated[
        Names, Option(ERROR, "The measured one there, if named otherwise than --exposure.", "name", many=True)
    ] = ()
    bias: Annotated[Name, Option(ERROR, "Plan by this approximation of the bias.", "name", choices=BIASES)] = None

    printed: Annotated[bool, Option(PRINTED, "Use them for multiplicative error.", "flag")] = False
    sigma2_error: Annotated[Number, Option(PRINTED, "Mean within-set variance of the multiplier.", domain=POSITIVE)] = (
        None
    )
    variance_ratio: Annotated[
        Number,
        Option(PRINTED, "Section 4.4.1's c: variance without the multiplier over that with it.", domain=POSITIVE),
    ] = None

    simulate: Annotated[bool, Option(RUNS, "Check the power of the design by simulation.", "flag")] = False

    @property
    def source(self) -> str:
        """The option that describes the exposure."""
        return self.given(*SOURCES)[0]

    @property
    def target_power(self) -> float:
        """The power to plan for."""
        return 0.8 if self.power is None else self.power

    @property
    def matched(self) -> bool:
        """Whether the model is conditional logistic regression."""
        return self.incidence is None and self.residual_variance is None

    @property
    def error_kind(self) -> str:
        """A validation file needs no model of the error, so it implies the most general one."""
        return self.error or ("none" if self.validation is None else "linear-like")

    @property
    def covariates(self) -> Names:
        """Every covariate, once."""
        return tuple(dict.fromkeys(self.adjust + self.categorical))

    @property
    def lags(self) -> tuple[int, ...]:
        """The lags that the model holds."""
        if self.max_lag is not None:
            return tuple(range(self.max_lag + 1))
        listed = max(len(self.exposure), len(self.lag_effects))
        return tuple(range(listed)) if listed > 1 else (self.lag or 0,)

    @property
    def tested(self) -> int:
        """The position in `lags` of the lag tested."""
        return self.lags.index(self.lag or 0)

    @property
    def unknown(self) -> str:
        """What is solved for: "n", "power" or "theta"."""
        if self.n is None:
            return "n"
        stated = self.given("theta", "odds_ratio") or (self.lag_effects and self.power is None)
        return "power" if stated else "theta"
