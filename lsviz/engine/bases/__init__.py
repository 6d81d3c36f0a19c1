"""The bases. A file here that defines a ``Basis`` with a ``name`` is one, and the options accept that name."""

import pkgutil
from importlib import import_module

from lsviz.engine.bases.base import Basis, Functions, Local, Stack
from lsviz.engine.bases.piecewise import Piecewise
from lsviz.engine.bases.spline import Spline
from lsviz.engine.bases.wavelet import Wavelet
from lsviz.engine.inputs.options import register_basis

__all__ = ["FAMILIES", "Basis", "Functions", "Local", "Piecewise", "Spline", "Stack", "Wavelet"]

for _found in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_found.name}")


def _named(parent: type[Basis]) -> dict[str, type[Basis]]:
    """The classes below this one, at any depth, that have a name of their own."""
    found = {parent.name: parent} if "name" in vars(parent) else {}
    for child in parent.__subclasses__():
        found |= _named(child)
    return found


# The default comes first.
FAMILIES: dict[str, type[Basis]] = {Spline.name: Spline} | _named(Basis)  # type: ignore[type-abstract]

for _family in FAMILIES.values():
    register_basis(_family.name, _family.check)
