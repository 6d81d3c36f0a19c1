"""The bases, one to a file."""

from lsviz.engine.bases.base import Basis, Functions, Local
from lsviz.engine.bases.piecewise import Piecewise
from lsviz.engine.bases.spline import Spline
from lsviz.engine.bases.wavelet import Wavelet

__all__ = ["FAMILIES", "Basis", "Functions", "Local", "Piecewise", "Spline", "Wavelet"]

FAMILIES: dict[str, type[Basis]] = {"spline": Spline, "piecewise": Piecewise, "wavelet": Wavelet}
