"""The state of membranes, face by face. A face takes the mean of its triangles, by area."""

from functools import cached_property

import numpy as np

from tensodsl.geometry.ponding import pond_depths, undersides
from tensodsl.geometry.remembering import remembering
from tensodsl.geometry.triangles import doubled_areas
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.states import Equilibrium
from tensodsl.language.model.model import Model

_FORCES = ("n_warp", "n_weft", "n_shear")
_DRY = 1e-9  # of the size of the model


def triangle_areas(model: Model) -> Floats:
    assert model.triangles is not None
    return model.triangles.share * _areas(model.positions, model.triangles.corners)


@remembering
def _areas(points: Floats, corners: Ints) -> Floats:
    return np.linalg.norm(doubled_areas(points, corners), axis=1) / 2


def principal_forces(forces: Floats) -> tuple[Floats, Floats]:
    """The greater and the lesser, from warp, weft and shear (t, 3), by Mohr's circle."""
    warp, weft, shear = forces.T
    centre, radius = (warp + weft) / 2, np.hypot((warp - weft) / 2, shear)
    return centre + radius, centre - radius


def von_mises(forces: Floats) -> Floats:
    """From warp, weft and shear (t, 3)."""
    warp, weft, shear = forces.T
    return np.sqrt(warp**2 - warp * weft + weft**2 + 3 * shear**2)


class MembraneResults:
    """Each array has a row for each of `faces`, or else for each face of every membrane."""

    def __init__(self, model: Model, state: Equilibrium, faces: Ints | None = None) -> None:
        assert model.triangles is not None and state.fabric is not None
        self._model, self._state, self._triangles = model, state, state.fabric
        self._rows, self._areas = model.membranes.rows(model.triangles.face), triangle_areas(model)
        self._chosen = slice(None) if faces is None else model.membranes.rows(faces)
        self.area = np.bincount(self._rows, self._areas)[self._chosen]

    def _mean(self, values: Floats) -> Floats:
        return np.bincount(self._rows, self._areas * values)[self._chosen] / self.area

    def force(self, name: str) -> Floats:
        if name in _FORCES:
            return self._mean(self._triangles.forces[:, _FORCES.index(name)])
        return self._mean(self._principal[name])

    @cached_property
    def _principal(self) -> dict[str, Floats]:
        n1, n2 = principal_forces(self._triangles.forces)
        return {"n1": n1, "n2": n2}

    @property
    def wrinkled_area(self) -> Floats:
        """With what is slack."""
        return self.area * self._mean(1.0 * (self._triangles.wrinkled | self._triangles.slack))

    @property
    def slack_area(self) -> Floats:
        return self.area * self._mean(1.0 * self._triangles.slack)

    @property
    def utilisation(self) -> Floats:
        """Against the strip strengths of a fabric, or else the yield stress of a foil. NaN with neither."""
        table, rows = self._model.membranes, self._chosen
        warp, weft, fy = (
            table.materials.numbers(name)[rows] for name in ("warp_strength", "weft_strength", "fy")
        )
        woven = np.maximum(self.force("n_warp") / warp, self.force("n_weft") / weft)
        n1, n2 = self.force("n1"), self.force("n2")
        foil = np.sqrt(n1**2 - n1 * n2 + n2**2) / (fy * table.thickness.values[rows])
        return np.where(np.isnan(woven), foil, woven)

    @property
    def plastic_strain(self) -> Floats:
        """The greatest in any triangle. NaN in cloth that cannot yield."""
        table, strain = self._model.membranes, self._state.foil_strain
        greatest = np.zeros(len(table))
        np.maximum.at(greatest, self._rows, 0 if strain is None else strain)
        return np.where(table.materials.having("hardening"), greatest, np.nan)[self._chosen]

    @cached_property
    def pond_depth(self) -> Floats:
        return water_depths(self._model, self._state, self._model.membranes.faces.values[self._chosen])


def water_depths(model: Model, state: Equilibrium, faces: Ints) -> Floats:
    """Of the water that a `pond` puts on each face, or else of weightless water that fills each hollow.

    For that, cloth is one surface and cladding is another.
    """
    depths = state.water.depths.copy() if state.water else np.full(model.count("panel"), np.nan)
    is_cloth = model.membranes.holds(np.arange(len(depths)))
    for surface in map(np.flatnonzero, (is_cloth, ~is_cloth)):
        if np.isin(faces[np.isnan(depths[faces])], surface).any():
            known = depths[surface]
            depths[surface] = np.where(np.isnan(known), _weightless_depths(model, state, surface), known)
    return depths[faces]


def _weightless_depths(model: Model, state: Equilibrium, surface: Ints) -> Floats:
    faces, heights = model.panels.take(surface), model.positions[:, 2] + state.displacements[:, 2]
    # Judged unloaded, since a top layer that sinks may pass through the one below.
    wetted = ~undersides(faces, model.positions)
    if state.absent:
        wetted &= ~state.absent.faces[surface]
    depths = pond_depths(faces.take(np.flatnonzero(wetted)), heights)
    depths[depths < _DRY * np.ptp(model.positions, axis=0).max()] = 0
    return wetted * np.maximum.reduceat(depths[faces.corners], faces.starts[:-1])
