"""Kim's paper, in an order in which each part rests only on earlier ones."""

# isort: off
from exposure_error.paper.notation import d
from exposure_error.paper import (  # noqa: F401
    appendix_1_information,
    section_4_1_no_error,
    section_4_1_3_cumulative,
    appendix_2_subpopulations,
    lag_models,
    section_4_2_additive,
    section_4_2_inflation,
    appendix_3_calibration,
    section_4_3_1_autocorrelated,
    section_4_3_2_differential,
    appendix_4_differential,
    appendix_5_any_error,
    section_4_3_3_multiplicative,
    appendix_6_standard_error,
    section_4_3_3_precision,
    section_4_3_3_sample_size,
    appendix_7_delta_method,
    appendix_8_no_validation,
    section_4_4_2_no_validation,
    appendix_9_quadratic,
    appendix_limits,
    section_6_7_application,
    appendix_10_simulations,
    web_tables,
)

__all__ = ["d"]
