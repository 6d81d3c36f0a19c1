"""What a family or a quantile can't be combined with."""

from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample


def obstacle(sample: Sample, options: Options) -> str | None:
    """Why this loss can't be fitted to these rows with these options, if it can't, and the way out."""
    family, quantile = options.family != "gaussian", options.quantile is not None
    if sample.design.exposure and options.family != "poisson":
        return "An exposure turns counts into rates. Use family='poisson' with it, or leave it out."
    if family and quantile:
        return "A quantile has no family. Give one of them."
    if not (family or quantile):
        return None
    refused = {
        "a tree": options.tree is not None,
        "a time order": sample.design.time is not None,
        f"basis={options.basis!r}": options.basis == "wavelet" or (family and options.basis == "piecewise"),
        "the plug-in correction": options.correction == "plug_in",
        f"outcome={options.outcome!r}": options.outcome != "auto",
        "a derivative": family and any(options.deriv if isinstance(options.deriv, tuple) else [options.deriv]),
        "a penalty": quantile and bool(options.penalty),
        "several covariates": quantile and sample.d > 1,
    }
    found = [name for name, present in refused.items() if present]
    fitted = "A quantile" if quantile else "Odds" if options.family == "binomial" else "Rates"
    return f"{fitted} can't be fitted with {found[0]}. Leave that out, or fit the mean." if found else None
