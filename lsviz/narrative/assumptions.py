"""Which band this is: the kind of response that was assumed, and the adjustments that widen the paper's limits."""

from collections.abc import Sequence

from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.outcome import Outcome, outcome_of
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import listing


def outcome_words(outcome: Outcome) -> str:
    """'continuous', 'a share between 1 and 2', 'a count', 'having a floor of 0'."""
    low, high = (f"{end:g}".replace("-", "−", int(end < 0)) for end in outcome.possible)
    if outcome.kind == "bounded":
        ends = [f"a floor of {low}"] * (outcome.low > -float("inf")) + [f"a ceiling of {high}"] * (
            outcome.high < float("inf")
        )
        return f"having {listing(ends)}"
    return {"continuous": "continuous", "share": f"a share between {low} and {high}", "count": "a count"}[outcome.kind]


def adjustment_sentence(samples: Sequence[Sample], options: Options) -> str:
    """Why the limits of a least squares fit aren't ``corrected`` ± multiplier × ``robust_se``, or that they are."""
    if not options.small_sample:
        return "There is no small-sample adjustment: the limits are the corrected estimate ± multiplier × robust_se."
    outcome, sample = outcome_of(samples, options.outcome), samples[0]
    steps = ["a moderated variance", "Student's t with degrees of freedom that vary along the curve", "room for skew"]
    if sample.design.time:
        steps.append("the error in the noise's memory")
    if sample.d == 1 and options.correction != "none":
        steps.append("room for bias in any wide cell")
    how = "guessed from its values" if options.outcome == "auto" else "as asked"
    return (
        f"The limits have the small-sample adjustment: {listing(steps)}. "
        f"{sample.y_name} is taken as {outcome_words(outcome)} ({how})."
    )
