"""A step tried in floating point, to choose what is worth a proof and to find what would mend it.

No certificate rests on a trial: it takes a millisecond, where a prover takes a hundred.
"""

from symderiv.refereeing.trial.evaluation import Exhausted, Work
from symderiv.refereeing.trial.outcomes import Outcome, Trial

__all__ = ["Exhausted", "Outcome", "Trial", "Work"]
