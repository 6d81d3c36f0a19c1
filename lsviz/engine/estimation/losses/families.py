"""Exponential families with their canonical links (McCullagh and Nelder, 1989), used as quasi-likelihoods."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError

_LARGEST_LOG = 300.0  # so that no mean overflows


class Family(ABC):
    """The basis fits eta = link(mu). The variance function is also d mu / d eta, since the link is canonical."""

    name: ClassVar[str]  # as the option ``family`` spells it
    scale: ClassVar[str]  # what the mean is called
    ratio: ClassVar[str]  # and the exponential of a difference in eta
    highest: ClassVar[float]  # of y, whose lowest is 0
    needs: ClassVar[str]

    @abstractmethod
    def link(self, mean: Floats) -> Floats: ...

    @abstractmethod
    def mean(self, eta: Floats) -> Floats: ...

    @abstractmethod
    def variance(self, mean: Floats) -> Floats: ...

    @abstractmethod
    def cumulant(self, eta: Floats) -> Floats:
        """b(eta). A row's loss, which is half its deviance up to a constant, is b(eta) - y eta."""

    def response(self, sample: Sample) -> Floats:
        """y in its own units, if it suits the family."""
        y, slack = sample.response, sample.scale * 1e-12
        low, high = y.min(), y.max()
        if low < -slack or high > self.highest + slack:
            raise InputError(
                f"family={self.name!r} needs {self.needs}, but {sample.y_name} runs from {low:.6g} to {high:.6g}. "
                "Recode it, or fit its mean."
            )
        if high <= slack or low >= self.highest - slack:
            raise InputError(
                f"{sample.y_name} is {low:.0f} in every row, so its {self.scale} has no curve. Use rows with and "
                "without events."
            )
        y[y <= slack], y[y >= self.highest - slack] = 0, self.highest
        return y


class Binomial(Family):
    name, scale, ratio, highest = "binomial", "probability", "odds ratio", 1.0
    needs = "a response of 0 or 1, or a share between them"

    def link(self, mean: Floats) -> Floats:
        return special.logit(mean)

    def mean(self, eta: Floats) -> Floats:
        return 1 / (1 + np.exp(np.minimum(-eta, _LARGEST_LOG)))

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 - mean)

    def cumulant(self, eta: Floats) -> Floats:
        return np.maximum(eta, 0) + np.log1p(np.exp(-np.abs(eta)))


class Poisson(Family):
    name, scale, ratio, highest = "poisson", "rate", "rate ratio", np.inf
    needs = "a response that is never negative"

    def link(self, mean: Floats) -> Floats:
        return np.log(mean)

    def mean(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(eta, _LARGEST_LOG))

    def variance(self, mean: Floats) -> Floats:
        return mean

    def cumulant(self, eta: Floats) -> Floats:
        return self.mean(eta)


LINKS: dict[str, Family] = {family.name: family for family in (Binomial(), Poisson())}
