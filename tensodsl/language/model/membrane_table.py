"""What a membrane has that a panel lacks."""

from functools import partial

import numpy as np

from tensodsl.geometry.column import GrowingTable
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import StressField
from tensodsl.language.values.records import RecordColumn, Records


class MembraneTable:
    """A row for each face. A number that is not given is NaN."""

    def __init__(self) -> None:
        table = self._table = GrowingTable()
        numbers = partial(table.column, float, blank=np.nan)
        self.faces = table.column(np.intp)
        self.material = RecordColumn(table, "material")
        self.thickness, self.mass, self.added_mass = numbers(), numbers(), numbers()
        self.prestress, self.warp = numbers(2), numbers(3)
        self.wrinkles = table.column(bool, blank=True)
        self.field = table.column(np.intp, blank=-1)  # among `fields`
        self.fields: list[StressField] = []

    def __len__(self) -> int:
        return len(self.faces)

    def add(self, faces: Ints) -> None:
        self.faces[self._table.add(len(faces))] = faces

    def rows(self, faces: Ints) -> Ints:
        return np.searchsorted(self.faces.values, faces)

    def holds(self, faces: Ints) -> Bools:
        return np.isin(faces, self.faces.values)

    @property
    def materials(self) -> Records:
        return self.material.of(np.arange(len(self)))

    def _or_from_thickness(self, name: str, per_thickness: str) -> Floats:
        own = self.materials.numbers(name)
        return np.where(np.isnan(own), self.materials.numbers(per_thickness) * self.thickness.values, own)

    def masses(self) -> Floats:
        """Per area."""
        return np.where(
            np.isnan(self.mass.values), self._or_from_thickness("area_mass", "density"), self.mass.values
        )

    def stiffness(self) -> Floats:
        """(f, 3, 3), from the strains of warp, weft and shear to the forces per width."""
        warp, weft = (self._or_from_thickness(f"{way}_stiffness", "E") for way in ("warp", "weft"))
        shear, nu = self._or_from_thickness("shear_stiffness", "G"), self.materials.numbers("nu")
        matrices, coupling = np.zeros((len(self), 3, 3)), 1 - nu**2 * weft / warp
        coupling = np.where(coupling > 0, coupling, np.nan)
        matrices[:, 0, 0], matrices[:, 1, 1], matrices[:, 2, 2] = warp / coupling, weft / coupling, shear
        matrices[:, 0, 1] = matrices[:, 1, 0] = nu * weft / coupling
        return matrices

    def needs_warp(self) -> Bools:
        """Where the direction of the warp changes the answer."""
        woven = self.materials.having("warp_stiffness") | self.materials.having("warp_strength")
        return woven | (np.nan_to_num(np.diff(self.prestress.values, axis=1)[:, 0]) != 0)
