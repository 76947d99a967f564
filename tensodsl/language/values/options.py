"""The settings of `options { … }`, and numbers as text in the units that they choose."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tensodsl.ir.arrays import Floats
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.units import STANDARD_GRAVITY, parse_unit
from tensodsl.language.values.values import Quantity, Vector

UNIT_OPTIONS = {
    "force_unit": d.FORCE,
    "length_unit": d.LENGTH,
    "displacement_unit": d.LENGTH,
    "stress_unit": d.STRESS,
    "mass_unit": d.MASS,
}
TITLE_OPTIONS = ("project", "revision", "date")
_SMALLER = {
    "m": "mm", "ft": "in", "m^2": "mm^2", "ft^2": "in^2", "m^3": "cm^3", "ft^3": "in^3", "t": "kg",
    "MN": "kN", "kN": "N", "kip": "lbf", "tf": "kgf", "kN/m": "N/m", "kN*m": "N*m", "kip*ft": "lbf*ft",
    "GPa": "MPa", "MPa": "kPa", "kPa": "Pa", "ksi": "psi", "psi": "psf",
}  # fmt: skip
_NO_FORCE, _SMALL_FORCE = 1e-6, 500.0  # N: what rounding leaves, and where kN would need leading zeros
_LEAST = {"m^2": 0.01, "m^3": 0.001, "ft^3": 0.1}  # 1 in the other units


@dataclass
class Options:
    gravity: float = STANDARD_GRAVITY
    merge_distance: float = 1e-6
    join: bool = False
    force_unit: str = "kN"
    length_unit: str = "m"
    displacement_unit: str = "mm"
    stress_unit: str = "MPa"
    mass_unit: str = "kg"
    project: str = ""
    revision: str = ""
    date: str = ""

    is_force_unit_stated = False

    def force_unit_for(self, forces: ArrayLike) -> str:
        """Of forces that are read together. Small ones are in N, unless the spec has chosen the unit."""
        largest = np.abs(np.nan_to_num(np.asarray(forces, float))).max(initial=0)
        is_small = _NO_FORCE < largest < _SMALL_FORCE
        return "N" if is_small and not self.is_force_unit_stated else self.force_unit

    def force_text(self, force: float, digits: int = 4) -> str:
        """Of a force that stands alone, as in a message."""
        return measure(force, self.force_unit_for(force), digits)

    def unit_for(self, dimension: d.Dimension) -> str:
        force, length, mass = self.force_unit, self.length_unit, self.mass_unit
        chosen = {d.FORCE: force, d.LENGTH: length, d.STRESS: self.stress_unit, d.MASS: mass}
        if length.isalpha():
            chosen |= {d.AREA: f"{length}^2", d.VOLUME: f"{length}^3"}
            chosen |= {d.LINE_FORCE: f"{force}/{length}", d.MOMENT: f"{force}*{length}"}
        return chosen.get(dimension) or d.usual_unit(dimension)

    def unit_of(self, quantity: Quantity) -> str:
        return quantity.unit or self.unit_for(quantity.dimension or d.NUMBER)

    def place(self, point: Floats, digits: int = 6) -> str:
        """Coordinates, which by default are fine enough to find a joint by."""
        return self.text(Vector(np.round(point, 6), d.LENGTH), digits=digits)

    def text(self, quantity: Quantity, unit: str | None = None, digits: int = 4) -> str:
        """One number or one vector."""
        unit = self.unit_of(quantity) if unit is None else unit
        if isinstance(quantity, Vector):
            parts = np.asarray(quantity.value) / unit_size(unit)
            parts = np.where(np.abs(parts) < 1e-9 * np.abs(parts).max(), 0, parts)
            return f"({', '.join(figure(part, digits) for part in parts)}) {unit}".rstrip()
        return measure(quantity.value, unit, digits)


def unit_size(unit: str) -> float:
    try:
        return parse_unit(unit).size if unit else 1.0
    except EvaluationError:
        return 1.0  # SI base units with fractional powers, which a spec cannot write


def measure(value: float, unit: str, digits: int = 4) -> str:
    return f"{figure(value / unit_size(unit), digits)} {unit}".rstrip()


def figure(number: float, digits: int = 4) -> str:
    """To `digits` significant figures, but with every digit before the point."""
    if number == 0 or not math.isfinite(number):
        return "0" if number == 0 else "-"
    if not 1e-4 <= abs(number) < 1e15:
        return f"{number:.{digits}g}"
    text = f"{number:.{max(0, digits - 1 - math.floor(math.log10(abs(number))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def fitting_unit(options: Options, quantity: Quantity) -> str:
    """The unit that the spec wrote; or else the report's, or a smaller one of its family for a small value."""
    unit = options.unit_of(quantity)
    largest = np.abs(np.asarray(quantity.value, float)).max(initial=0)
    while not quantity.unit and unit in _SMALLER and 0 < largest < _LEAST.get(unit, 1) * unit_size(unit):
        unit = _SMALLER[unit]
    return unit
