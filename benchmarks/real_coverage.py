"""Coverage and width on designs made from public data sets, beside mgcv's band. Prints a Markdown table.

python -m benchmarks.real_coverage [--method recommended mgcv-tuned] [--design Auto ...] [--samples 100] [--seed 1]

`recommended` is the preset, and `default` the library's default. `mgcv` is gam's default smooth. `mgcv-tuned` is what
a practised user would fit: the logarithm of a skewed x, k = 20, and weights from a smooth of the squared residuals.
mgcv is slow, and gets the first quarter of the samples. It needs Rscript on the PATH.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lsviz
from benchmarks.coverage import SEED, generator, holds, percent
from benchmarks.real_designs import SOURCES, real_design
from lsviz.engine.arrays import Floats

Band = tuple[Floats, Floats, Floats]  # the grid, and the lower and upper limit on it
# gam by REML, and a simultaneous band from draws of its posterior with smoothing uncertainty.
_MGCV = """
suppressMessages(library(mgcv)); set.seed(1)
rows <- as.matrix(read.table("rows.txt")); x <- rows[, 1]; grid <- scan("grid.txt", quiet = TRUE)
tuned <- as.logical(commandArgs(TRUE))
if (tuned && mean(scale(x)^3) > 0.5) {
  shift <- if (min(x) > 0) 0 else 1 - min(x); grid <- log(grid + shift); x <- log(x + shift)
}
limits <- apply(rows[, -1, drop = FALSE], 2, function(y) {
  fit <- gam(y ~ s(x, k = if (tuned) 20 else 10), method = "REML")
  if (tuned) {
    noise <- fitted(gam(I(residuals(fit)^2) ~ s(x), family = Gamma("log"), method = "REML"))
    fit <- gam(y ~ s(x, k = 20), weights = mean(noise) / noise, method = "REML")
  }
  design <- predict(fit, data.frame(x = grid), type = "lpmatrix"); covariance <- vcov(fit, unconditional = TRUE)
  se <- sqrt(rowSums((design %*% covariance) * design))
  draws <- abs(rmvn(1000, 0 * coef(fit), covariance) %*% t(design / se))
  half <- quantile(draws[cbind(1:1000, max.col(draws, "first"))], 0.95) * se
  c(design %*% coef(fit) - half, design %*% coef(fit) + half)
})
write.table(t(limits), "limits.txt", row.names = FALSE, col.names = FALSE)
"""


def our_bands(x: Floats, responses: list[Floats], **options: Any) -> Iterator[Band]:
    for number, y in enumerate(responses):
        grid, lower, upper = (
            lsviz.fit(x, y, seed=number, **options).predict()[["x", "band_lower", "band_upper"]].to_numpy().T
        )
        yield grid, lower, upper


def mgcv_bands(x: Floats, responses: list[Floats], tuned: bool = False) -> Iterator[Band]:
    grid = np.union1d(np.linspace(x[0], x[-1], 160), np.quantile(x, np.linspace(0, 1, 40)))
    with tempfile.TemporaryDirectory() as name:
        np.savetxt(Path(name, "rows.txt"), np.column_stack([x, *responses]))
        np.savetxt(Path(name, "grid.txt"), grid)
        Path(name, "bands.R").write_text(_MGCV)
        subprocess.run(["Rscript", "bands.R", str(tuned)], cwd=name, check=True)
        for lower, upper in np.loadtxt(Path(name, "limits.txt")).reshape(len(responses), 2, -1):
            yield grid, lower, upper


METHODS: dict[str, Any] = {
    "recommended": partial(our_bands, preset="recommended"),
    "default": our_bands,
    "mgcv": mgcv_bands,
    "mgcv-tuned": partial(mgcv_bands, tuned=True),
}


def measure(name: str, method: str, samples: int, seed: int) -> tuple[Floats, float]:
    """Whether each sample's band holds the truth, and the median of the bands' mean widths at the rows."""
    design, samples = real_design(name), -(-samples // 4) if "mgcv" in method else samples
    responses = [design.draw(generator(name, seed, number)) for number in range(samples)]
    bands = list(METHODS[method](design.x, responses))
    hits = np.array([holds(lower, upper, design.mean(grid)) for grid, lower, upper in bands], dtype=float)
    return hits, float(
        np.median([np.nanmean(np.interp(design.x, grid, upper - lower)) for grid, lower, upper in bands])
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--method", nargs="+", choices=METHODS, default=["recommended", "mgcv", "mgcv-tuned"])
    parser.add_argument("--design", nargs="+", choices=SOURCES, default=list(SOURCES), metavar="NAME")
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start = parser.parse_args(), time.process_time()
    if "mgcv" in "".join(arguments.method) and not shutil.which("Rscript"):
        parser.error("mgcv needs Rscript on the PATH. Install R, or give --method recommended default.")
    print(f"| data | n | {' | '.join(f'{method}: covers, % | width' for method in arguments.method)} |")
    print("|---|--:|" + "--:|--:|" * len(arguments.method))
    coverages = []
    with threadpool_limits(1):
        for name in arguments.design:
            found = [measure(name, method, arguments.samples, arguments.seed) for method in arguments.method]
            coverages.append([hits.mean() for hits, _ in found])
            cells = " | ".join(f"{percent(hits)} | {width:.4g}" for hits, width in found)
            print(f"| {name} | {len(real_design(name).x):,} | {cells} |", flush=True)
    print(f"| mean | | {' | '.join(f'{100 * mean:.1f} |' for mean in np.mean(coverages, axis=0))} |")
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes, without R's.")


if __name__ == "__main__":
    main()
