"""What a reader should know about the clusters and the times, and about dependence that the band leaves out."""

from collections.abc import Iterator

from lsviz.engine.results.design_checks import Check, design_checks
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count

_NARROW = "so the band is probably too narrow"


def design_notes(fit: BaseFit) -> Iterator[tuple[str, str | None]]:
    """Sentences, each with its kind of doubt, or None for a routine fact."""
    return (_worded(check, fit.sample.weights is not None) for check in design_checks(fit))


def _worded(check: Check, weighted: bool) -> tuple[str, str | None]:
    kind, name, size = check
    whole, mend = round(size), "Give the column that names them as the cluster too."
    return {
        "few_clusters": (f"{name} has only {whole} clusters, too few to show how they vary: the band is rough.", kind),
        "local_clusters": (
            f"Only about {whole} clusters of {name} carry a typical point of the curve, so its shape can't be told "
            f"from their own levels and the band may be too narrow. Use fewer knots, or adjust for {name}.",
            "few_clusters",
        ),
        "big_cluster": (
            f"One cluster of {name} holds {size:.0%} of the {'weight' if weighted else 'rows'}, "
            "so the band may be too narrow.",
            kind,
        ),
        "own_clusters": (f"No two rows share a value of {name}, so each is a cluster of its own.", None),
        "tied": (
            f"Rows that share a value of {name} are treated as one cluster, at each of {whole:,} times. "
            "If the same units recur, as in a panel, give them as the cluster too.",
            None,
        ),
        "stretches": (
            f"The noise has a long memory, so it is modelled on the means of {whole:,} stretches of {name}.",
            None,
        ),
        "gaps": (
            f"{name} has {count(whole, 'gap')}, across which the noise's correlation fades with the distance.",
            None,
        ),
        "unit_root": (
            f"The noise wanders almost like a random walk (persistence {min(size, 0.99):.2f}), so trend and "
            "noise can't be told apart and the band may be too narrow. Fit the changes over time instead.",
            kind,
        ),
        "few_periods": (
            f"With {whole} values of {name}, a shock that lasts for several of them can pass for part of the curve.",
            None,
        ),
        "season": (f"The noise repeats every {whole} steps of {name}. Adjust for the season, as a control.", kind),
        "left_serial": (
            f"The noise lingers along {name} for longer than its model allows, {_NARROW}. "
            "Fit means over longer stretches of time instead.",
            kind,
        ),
        "panel": (
            f"The same units seem to recur at each value of {name}, as in a panel (their residuals correlate at "
            f"{size:.2f}), {_NARROW}. {mend}",
            kind,
        ),
        "like_panel": (
            f"Each value of {name} has about {whole:,} rows, as in a panel. If the same units recur, the band is "
            f"probably too narrow. {mend}",
            "panel",
        ),
        "shared_shocks": (
            f"Rows with the same {name} resemble each other across the clusters (residuals correlate at {size:.2f}), "
            f"{_NARROW}. Adjust for {name}, as a category among the controls.",
            "left_serial",
        ),
        "across_clusters": (
            f"Clusters that follow each other along {name} resemble each other (residuals correlate at {size:.2f}), "
            f"{_NARROW}. Leave out the cluster and keep the time order.",
            "left_serial",
        ),
    }[kind]
