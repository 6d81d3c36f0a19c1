"""The simulated designs of the coverage benchmark."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import expit, ndtr

from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import NOISE_SHAPES
from lsviz.engine.arrays import Deriv, Floats

Rng = np.random.Generator
Response = Callable[[Rng, Floats, Floats], Floats]  # y, from the first covariate and the mean
NOMINAL, SKEWED = (92.5, 97.5), (93.0, 100.0)


def additive(sd: Callable[[Floats], Floats | float] = lambda x: 1.0, shape: str = "normal") -> Response:
    return lambda rng, x, mean: mean + sd(x) * NOISE_SHAPES[shape](rng, mean.shape)


@dataclass(frozen=True)
class Design:
    """``target`` bounds the coverage in %, and ``widest`` the width. ``peer_width`` is that of lspartition 0.5.

    With a ``group`` among the options, the curve is the difference between two groups that have the same mean.
    """

    n: int
    mean: Callable[[Floats, Deriv | None], Floats]
    d: int = 1
    x: Callable[[Rng, tuple[int, int]], Floats] = lambda rng, size: rng.random(size)
    y: Response = field(default_factory=additive)
    options: dict[str, Any] = field(default_factory=dict)
    target: tuple[float, float] = (90.0, 100.0)
    widest: float = np.inf
    peer_width: float | None = None

    def draw(self, rng: Rng) -> tuple[Floats, Floats]:
        x = self.x(rng, (self.d, self.n))
        return x.T, self.y(rng, x[0], self.mean(x, None))


def model(number: int, n: int = 1000, **settings: Any) -> Design:
    """One of the paper's seven models."""
    process = PROCESSES[f"model{number}"]
    return Design(n, process.mean, process.d, **settings)


def curve(n: int, *derivatives: Callable[[Floats], Floats], **settings: Any) -> Design:
    """One covariate, with the mean and as many of its derivatives as the design needs."""
    return Design(n, lambda x, deriv: derivatives[sum(deriv or ())](x[0]), **settings)


def _normal(rng: Rng, size: tuple[int, int]) -> Floats:
    return rng.standard_normal(size)


def events(rng: Rng, x: Floats, mean: Floats) -> Floats:
    return (rng.random(len(x)) < mean).astype(float)


def _shared_events(rng: Rng, x: Floats, mean: Floats) -> Floats:
    """Each run of ten rows shares 30% of the variance of a normal propensity."""
    propensity = np.sqrt(0.3) * rng.standard_normal(len(x) // 10).repeat(10) + np.sqrt(0.7) * rng.standard_normal(
        len(x)
    )
    return (ndtr(propensity) < mean).astype(float)


def _costs(rng: Rng, x: Floats, mean: Floats) -> Floats:
    return mean * rng.lognormal(-0.5, 1, len(x))


def _zeros_or_costs(rng: Rng, x: Floats, mean: Floats) -> Floats:
    return events(rng, x, mean) * rng.lognormal(-0.5, 1, len(x))


def _stars(rng: Rng, x: Floats, mean: Floats) -> Floats:
    return np.clip(np.rint(3.5 + 3.5 * x + rng.standard_normal(len(x))), 1, 5)


def _rare(x: Floats) -> Floats:
    return expit(-2.5 + 1.8 * x)


_PAPER = {
    "model1-200": model(1, 200, target=(93, 97.5), peer_width=1.13),
    "model1": model(1, target=(93, 97.5), peer_width=0.57),
    "model2-200": model(2, 200, target=NOMINAL, peer_width=1.35),
    "model2": model(2, target=NOMINAL, peer_width=0.68),
    "model3-200": model(3, 200, target=(82, 100), peer_width=1.28),
    "model3": model(3, target=(88, 100), peer_width=0.66),
    **{f"model{number}": model(number) for number in (4, 5)},
    **{f"model{number}": model(number, target=(92, 100)) for number in (6, 7)},
    **{f"model{number}-slope": model(number, options={"deriv": 1}) for number in (1, 2, 3)},
    **{
        f"model{number}-{basis}": model(number, options={"basis": basis})
        for basis in ("piecewise", "wavelet")
        for number in (1, 2, 3)
    },
    **{f"model{number}-heavy": model(number, y=additive(shape="heavy")) for number in (1, 2, 3)},
    "narrow-bump": curve(1000, lambda x: 3.3 * np.exp(-(((x - 0.37) / 0.03) ** 2)), target=(88, 100)),
}
_THIN_ENDS = {
    "beta": curve(500, lambda x: np.sin(7 * x), x=lambda rng, s: rng.beta(2, 5, s), y=additive(lambda x: 0.3 + x)),
    "lognormal": curve(500, np.log, x=lambda rng, s: rng.lognormal(0, 0.6, s), y=additive(lambda x: 0.3 * x**0.5)),
    "normal": curve(500, lambda x: np.sin(2 * x), x=_normal, y=additive(lambda x: 0.5)),
}
_SKEWED = {
    "spending": curve(
        235, lambda x: x**0.85, x=lambda rng, s: rng.lognormal(0, 0.45, s), y=additive(lambda x: 0.13 * x**1.2)
    ),
    "rare-events": curve(1000, _rare, lambda x: 1.8 * _rare(x) * (1 - _rare(x)), x=_normal, y=events),
    "events": curve(500, lambda x: expit(-1 + 2 * x), y=events),
    "counts": curve(
        500, lambda x: np.exp(1 - x), x=lambda rng, s: rng.gamma(2, 1, s), y=lambda rng, x, mean: rng.poisson(mean)
    ),
    "costs": curve(1000, lambda x: np.exp(1 + x), lambda x: np.exp(1 + x), y=_costs),
    "waits": curve(300, lambda x: np.sin(3 * x), y=lambda rng, x, mean: mean + rng.exponential(1, len(x)) - 1),
}
_BOUNDED = {
    "coded-1-2": replace(
        _SKEWED["rare-events"], mean=lambda x, _: 1 + _rare(x[0]), y=lambda rng, x, mean: 1 + events(rng, x, mean - 1)
    ),
    "mostly-zeros": curve(1000, lambda x: expit(-2.7 + 1.2 * x), x=_normal, y=_zeros_or_costs),
    "ceiling": curve(500, lambda x: 1 + ndtr(3.5 * x[:, None] + 2 - np.arange(4)).sum(axis=1), y=_stars),
}
_CARRIED_OVER = {
    **{f"{name}-slope": replace(_SKEWED[name], options={"deriv": 1}) for name in ("rare-events", "costs")},
    "rare-events-piecewise": replace(_SKEWED["rare-events"], options={"basis": "piecewise"}),
    "costs-wavelet": replace(_SKEWED["costs"], options={"basis": "wavelet"}),
    **{
        f"{name}-contrast": replace(_SKEWED[name], options={"group": np.arange(1000) % 4 == 0, "weights": [-1, 1]})
        for name in ("rare-events", "costs")
    },
    "costs-weighted": replace(_SKEWED["costs"], options={"sample_weight": 1 + np.arange(1000) % 5}),
    "rare-events-clustered": replace(
        _SKEWED["rare-events"], y=_shared_events, options={"cluster": np.arange(1000) // 10}
    ),
    "events-2d": Design(1000, lambda x, _: expit(-4 + 3 * x[0] + 2 * x[1]), 2, y=events),
    "costs-2d": Design(1000, lambda x, _: np.exp(1 + x[0] * x[1]), 2, y=_costs),
}
OPENING: dict[str, Any] = {"order": 3, "placement": "balanced"}  # as the app opens real data
_DESIGNS = {
    **_PAPER,
    **{name: replace(design, target=(93, 97.5)) for name, design in _THIN_ENDS.items()},
    **{name: replace(design, target=SKEWED) for name, design in _SKEWED.items()},
    **_BOUNDED,
    **_CARRIED_OVER,
}
_DESIGNS |= {
    f"{name}-balanced": replace(_DESIGNS[name], options=OPENING, target=(88, 100), peer_width=None)
    for name in ("model1", "model2", "model3", "lognormal", "rare-events", "narrow-bump")
}
_FIRST_WIDTHS = {  # of the first release, which no band may pass by more than 5%
    **{"model1-200": 1.39, "model1": 0.68, "model2-200": 1.76, "model2": 0.83, "model3-200": 1.64, "model3": 0.81},
    **{"model4": 2.63, "model5": 2.60, "beta": 1.46, "narrow-bump": 1.31},
    **{"model1-slope": 19.68, "model2-slope": 24.11, "model3-slope": 37.11},
    **{"model1-piecewise": 1.37, "model2-piecewise": 1.83, "model3-piecewise": 1.44},
    **{"model1-wavelet": 0.94, "model2-wavelet": 1.52, "model3-wavelet": 1.50},
    **{"model1-heavy": 0.65, "model2-heavy": 0.79, "model3-heavy": 0.78},
}
_WIDEST = {name: 1.05 * width for name, width in _FIRST_WIDTHS.items()}
_WIDEST |= {"lognormal": 0.55 * 2.98, "normal": 0.55 * 2.25, "model6": 8, "model7": 8}
DESIGNS = {name: replace(design, widest=_WIDEST.get(name, np.inf)) for name, design in _DESIGNS.items()}
