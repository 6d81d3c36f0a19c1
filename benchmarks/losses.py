"""Coverage of the band for odds, rates, quantiles, a reference value and every count. Prints a Markdown table.

python -m benchmarks.losses [--design NAME ...] [--samples 300] [--binsreg 50] [--speed]

Each sample is fitted with the recommended preset. The width is the band's mean at the rows, over that of the least
squares band. `--binsreg` also gives so many of the samples to binsglm or binsqreg, with a cubic band on the bins that
they choose for a quadratic line, on the link's scale as ours is. `--speed` times both on a long sample instead.
"""

import argparse
import contextlib
import io
import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats
from threadpoolctl import threadpool_limits

import lsviz
from benchmarks.coverage import SEED, generator, holds, percent
from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.losses.families import LINKS

Rng = np.random.Generator
Curve = Callable[[Floats], Floats]
CLUSTERS = 50


@dataclass(frozen=True)
class Design:
    """``draw`` gives y and any columns of the study design. ``truth`` is on the scale that is reported."""

    x: Callable[[Rng], Floats]
    draw: Callable[[Rng, Floats], tuple[Floats, dict[str, Any]]]
    truth: Curve
    options: dict[str, Any] = field(default_factory=dict)
    reference: float | None = None


def _x(name: str, n: int, *parameters: float) -> Callable[[Rng], Floats]:
    return lambda rng: getattr(rng, name)(*parameters, size=n)


def _clusters(rng: Rng, n: int) -> tuple[Ints, Floats]:
    """Labels, and standard normal noise with a correlation of 0.3 within them."""
    labels = rng.integers(0, CLUSTERS, n)
    return labels, np.sqrt(0.3) * rng.normal(size=CLUSTERS)[labels] + np.sqrt(0.7) * rng.normal(size=n)


def _confounder(rng: Rng, x: Floats) -> Floats:
    z = (x - x.mean()) / x.std() + rng.normal(size=len(x))
    return z - z.mean()


def events(x: Callable[[Rng], Floats], risk: Curve, kind: str = "", reference: float | None = None) -> Design:
    def draw(rng: Rng, x: Floats) -> tuple[Floats, dict[str, Any]]:
        if kind == "clustered":
            labels, noise = _clusters(rng, len(x))
            return 1.0 * (special.ndtr(noise) < risk(x)), {"cluster": labels}
        if kind == "confounded":
            z = _confounder(rng, x)
            return 1.0 * (rng.random(len(x)) < special.expit(special.logit(risk(x)) + 0.7 * z)), {"controls": z}
        return 1.0 * (rng.random(len(x)) < risk(x)), {}

    def ratio(x: Floats) -> Floats:
        return np.exp(special.logit(risk(x)) - special.logit(risk(np.array(reference))))

    return Design(x, draw, risk if reference is None else ratio, {"family": "binomial"}, reference)


def counts(x: Callable[[Rng], Floats], rate: Curve, kind: str = "") -> Design:
    def draw(rng: Rng, x: Floats) -> tuple[Floats, dict[str, Any]]:
        mean = rate(x)
        design: dict[str, Any] = {}
        if kind == "overdispersed":
            mean = mean * rng.gamma(3, 1 / 3, len(x))
        elif kind == "clustered":
            design["cluster"], noise = _clusters(rng, len(x))
            mean = mean * np.exp(0.6 * noise - 0.18)
        elif kind == "confounded":
            design["controls"] = _confounder(rng, x)
            mean = mean * np.exp(0.4 * design["controls"])
        elif kind == "exposure":
            design["exposure"] = rng.lognormal(0, 1, len(x))
            mean = mean * design["exposure"]
        elif kind == "spending":
            return mean * (rng.random(len(x)) < 0.4) * rng.gamma(2, 1.25, len(x)), {}
        return 1.0 * rng.poisson(mean), design

    return Design(x, draw, rate, {"family": "poisson"})


def quantile(
    x: Callable[[Rng], Floats], centre: Curve, spread: Curve, noise: Any, tau: float, kind: str = ""
) -> Design:
    def draw(rng: Rng, x: Floats) -> tuple[Floats, dict[str, Any]]:
        shift: Floats = np.zeros(len(x))
        levels = rng.random(len(x))
        design: dict[str, Any] = {}
        if kind == "clustered":
            design["cluster"], normal = _clusters(rng, len(x))
            levels = special.ndtr(normal)
        elif kind == "confounded":
            design["controls"] = shift = _confounder(rng, x)
        return centre(x) + spread(x) * noise.ppf(levels) + shift, design

    return Design(x, draw, lambda x: centre(x) + spread(x) * noise.ppf(tau), {"quantile": tau})


def _model2(x: Floats) -> Floats:
    return np.sin(np.pi * (2 * x - 1) / 2) / (1 + 2 * (2 * x - 1) ** 2 * (np.sign(2 * x - 1) + 1))


def _wave(x: Floats) -> Floats:
    return np.sin(6 * x)


def _u_shape(x: Floats) -> Floats:
    return special.expit(-2.2 + 6 * np.log(x / 25) ** 2)


def _noisy(mean: Curve) -> Callable[[Rng, Floats], tuple[Floats, dict[str, Any]]]:
    return lambda rng, x: (mean(x) + rng.normal(size=len(x)), {})


_UNIFORM, _ONE, _BMI = _x("uniform", 1000, 0, 1), np.ones_like, _x("lognormal", 2000, 3.2, 0.2)
_QUANTILES: dict[str, tuple[Callable[[Rng], Floats], Curve, Curve, Any]] = {
    "model2": (_UNIFORM, _model2, _ONE, stats.norm()),
    "spending": (_x("lognormal", 235, 0, 0.45), lambda x: x**0.85, lambda x: 0.13 * x**1.2, stats.norm()),
    "heavy": (_x("normal", 500), lambda x: np.sin(2 * x), _ONE, stats.t(3, scale=0.5)),
    "wages": (_x("beta", 1500, 2, 3), np.zeros_like, lambda x: 1 + 4 * x * (1.2 - x), stats.lognorm(0.6)),
}
DESIGNS = {
    "logit-steep": events(_x("normal", 1000), lambda x: special.expit(-2.5 + 1.8 * x)),
    "logit-rare": events(_x("uniform", 800, 0, 1), lambda x: 0.01 + 0.06 * x**2),
    "logit-probit": events(_x("uniform", 600, 0, 10), lambda x: special.ndtr((x - 6) / 1.5)),
    "logit-u": events(_BMI, _u_shape),
    "logit-wave": events(_UNIFORM, lambda x: special.expit(1.5 * np.sin(9 * x))),
    "logit-small": events(_x("lognormal", 189, 0, 0.25), lambda x: special.expit(1 - 1.8 * x)),
    "logit-plunge": events(_x("gamma", 700, 3), lambda x: special.expit(1 - 3 * np.log(x / 2.5) ** 2)),
    "poisson": counts(_x("gamma", 500, 2), lambda x: np.exp(1 - x)),
    "overdispersed": counts(_x("uniform", 800, 0, 1), lambda x: np.exp(1 + _wave(x)), "overdispersed"),
    **{f"logit-{k}": events(_UNIFORM, lambda x: special.expit(_wave(x) - 1), k) for k in ("clustered", "confounded")},
    **{
        f"rate-{kind}": counts(_UNIFORM, lambda x: np.exp(_wave(x)), kind)
        for kind in ("clustered", "confounded", "exposure", "spending")
    },
    **{f"{name}-{tau}": quantile(*parts, tau) for name, parts in _QUANTILES.items() for tau in (0.5, 0.9)},
    **{f"{k}-0.75": quantile(_UNIFORM, _wave, _ONE, stats.norm(), 0.75, k) for k in ("clustered", "confounded")},
    "odds-ratio": events(_BMI, _u_shape, "confounded", reference=23),
    "difference": Design(_UNIFORM, _noisy(_wave), lambda x: _wave(x) - _wave(np.array(0.3)), reference=0.3),
}


def replicate(name: str, number: int) -> tuple[bool, float]:
    """Whether the band covers, and its width over that of least squares."""
    design, rng = DESIGNS[name], generator(name, SEED, number)
    x = design.x(rng)
    y, columns = design.draw(rng, x)
    result = lsviz.fit(x, y, preset="recommended", penalty=None, seed=number, **design.options, **columns)
    if design.reference is not None:
        result = result.relative_to(design.reference)
    grid, lower, upper = result.predict()[["x", "band_lower", "band_upper"]].to_numpy().T
    covers = holds(lower - 1e-12, upper + 1e-12, design.truth(grid))
    if "family" not in design.options or columns or design.reference:
        return covers, np.nan
    plain = result.refit(family="gaussian").predict()
    widths = np.interp(x, grid, upper - lower), np.interp(x, plain.x, plain.band_upper - plain.band_lower)
    return covers, float(np.nanmean(widths[0]) / np.nanmean(widths[1]))


def binsreg_band(x: Floats, y: Floats, options: dict[str, Any], **settings: Any) -> Any:
    import binsreg  # only the benchmarks need it

    if "quantile" in options:
        method = partial(binsreg.binsqreg, quantile=options["quantile"])
    else:
        method = partial(binsreg.binsglm, dist=options["family"].title(), nolink=True)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        found = method(y, x, dots=(2, 2), line=(2, 2), cb=(3, 3), nsims=2000, simsgrid=20, noplot=True, **settings)
    return found.data_plot[0].cb


def binsreg_covers(name: str, number: int) -> float:
    """NaN if it gives no band."""
    design, rng = DESIGNS[name], generator(name, SEED, number)
    x = design.x(rng)
    y, columns = design.draw(rng, x)
    try:
        band = binsreg_band(x, y, design.options, w=columns.get("controls"), cluster=columns.get("cluster"))
        grid, lower, upper = band[["x", "cb_l", "cb_r"]].dropna().to_numpy(float).T
    except (TypeError, ValueError, np.linalg.LinAlgError):
        return np.nan
    link = LINKS.get(design.options.get("family", ""))
    return holds(lower, upper, link.link(design.truth(grid)) if link else design.truth(grid)) if len(grid) else np.nan


def every_count(samples: int) -> None:
    """On a flat truth: whether the bands at 0 to 25 knots all cover, without and with any_count."""
    found = []
    for number in range(samples):
        rng = generator("every count", SEED, number)
        together = lsviz.fit(rng.random(1000), rng.normal(size=1000), order=3, n_knots=5, any_count=range(26))
        apart = [together.refit(n_knots=k, any_count=None) for k in range(26)]
        joint = [together.refit(n_knots=k) for k in range(26)]
        ratio = np.mean([a.critical_value / b.critical_value for a, b in zip(joint, apart, strict=True)])
        found.append([*(all(fit.zero_p_value >= 0.05 for fit in fits) for fits in (apart, joint)), ratio])
    alone, jointly, wider = np.array(found, dtype=float).T
    print(f"\n26 counts: {percent(alone)} alone, {percent(jointly)} with any_count, {wider.mean():.2f} times as wide.")


def speed() -> None:
    rng = np.random.default_rng(0)
    x: Floats = rng.random(10**6)
    cases: list[tuple[Floats, Floats, dict[str, Any]]] = [
        (x, 1.0 * (rng.random(len(x)) < special.expit(_wave(x))), {"family": "binomial"}),
        (x[: 10**5], _wave(x[: 10**5]) + rng.normal(size=10**5), {"quantile": 0.9}),
    ]
    print("| fit | rows | lsviz, CPU s | binsreg | lsviz's memory over the input's |\n|---|--:|--:|--:|--:|")
    for x, y, options in cases:
        times = []
        for _ in range(3):
            start = time.process_time()
            lsviz.fit(x, y, order=3, n_knots=20, **options).predict()
            times.append(time.process_time() - start)
        tracemalloc.start()
        lsviz.fit(x, y, order=3, n_knots=20, **options).predict()
        memory = tracemalloc.get_traced_memory()[1] / (x.nbytes + y.nbytes)
        tracemalloc.stop()
        start = time.process_time()
        binsreg_band(x, y, options, nbins=21)
        print(f"| {options} | {len(x):,} | {min(times):.2f} | {time.process_time() - start:.1f} | {memory:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=[*DESIGNS, "every-count"], metavar="NAME")
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--binsreg", type=int, default=0)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.speed:
            return speed()
        print("| design | covers, % | width | binsreg covers, % | of samples |\n|---|--:|--:|--:|--:|")
        for name in arguments.design or [*DESIGNS, "every-count"]:
            if name == "every-count":
                every_count(arguments.samples)
                continue
            covers, widths = np.array([replicate(name, n) for n in range(arguments.samples)], dtype=float).T
            compared = arguments.binsreg and DESIGNS[name].reference is None and name != "rate-exposure"
            peer = np.array([binsreg_covers(name, n) for n in range(arguments.binsreg if compared else 0)], dtype=float)
            width = "" if np.isnan(widths).all() else f"{np.median(widths):.2f}"
            peer = peer[np.isfinite(peer)]
            theirs = f"{percent(peer)} | {len(peer)}" if len(peer) else "|"
            print(f"| {name} | {percent(covers)} | {width} | {theirs} |", flush=True)


if __name__ == "__main__":
    main()
