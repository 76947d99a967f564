"""Lays the water of a load on the faces of a structure, and finds the ponds that it makes."""

from collections.abc import Iterator, Sequence

import numpy as np

from tensodsl.geometry.polygons import Polygons, overlaid_fans, vector_areas
from tensodsl.geometry.ponding import Drainage, undersides
from tensodsl.ir.arrays import Floats
from tensodsl.ir.water import Filling, Pond, StandingWater
from tensodsl.solvers.elements.interface import FollowerLoad
from tensodsl.solvers.elements.pond import Cladding, PondLoad
from tensodsl.solvers.system.dofs import connected_parts
from tensodsl.solvers.system.layout import Layout
from tensodsl.solvers.system.loads import faces_of, is_cladding

_DRY = 1e-9  # of the size of the model: a smaller depth is rounding


def pond_load(layout: Layout, filling: Filling) -> PondLoad | None:
    """On the upper side of those of its faces that stand and have no cloth over them. None if none is left."""
    structure, faces = layout.structure, faces_of(layout.structure)
    named = np.array(filling.faces, np.intp)
    if not len(named := named[~layout.gone.faces[named]]):
        return None
    named = named[~undersides(faces.take(named), layout.positions)]
    clad = named[is_cladding(structure)[named]]
    panels = faces.take(clad)
    slots, share = overlaid_fans(panels)
    corners, face = panels.corners[slots], clad[panels.owners[slots[:, 0]]]
    if cloth := structure.membranes:
        own = np.isin(cloth.face, named)
        corners, face = np.vstack([corners, cloth.corners[own]]), np.append(face, cloth.face[own])
        share = np.append(share, cloth.share[own])
    share = share * np.where(vector_areas(faces, layout.positions)[face, 2] < 0, -1, 1)
    tributary = None if structure.panels.tributary is None else structure.panels.tributary[clad]
    cladding = Cladding(panels, slots, layout.carriers[np.isin(faces.owners, clad)], tributary, layout.ends)
    drainage = Drainage.of(faces.take(named), Polygons.of_rows(corners))
    origin = structure.positions[0] - layout.positions[0]
    return PondLoad(corners, np.zeros(()), filling, face, share, drainage, cladding, layout.positions, origin)


def standing_water(
    layout: Layout, followers: Sequence[FollowerLoad], displacement: Floats
) -> StandingWater | None:
    """None if no water acts."""
    if not (loads := [kind for kind in followers if isinstance(kind, PondLoad) and kind.intensity]):
        return None
    depths = np.full(len(layout.gone.faces), np.nan)
    ponds: list[Pond] = []
    for load in loads:
        depths[list(load.filling.faces)] = np.fmax(depths[list(load.filling.faces)], 0)
        ponds += _ponds(load, displacement, depths)
    return StandingWater(depths, tuple(sorted(ponds, key=lambda pond: -float(f"{pond.volume:.6g}"))))


def _ponds(load: PondLoad, displacement: Floats, on_faces: Floats) -> Iterator[Pond]:
    """Also raises the depths `on_faces` to those of this load."""
    water, count = load.wetting(displacement), len(load.positions)
    wet = water.depths > _DRY * np.ptp(load.positions, axis=0).max()
    deepest, depths = water.depths.argmax(axis=1), np.where(wet, water.depths, 0).max(axis=1)
    np.fmax.at(on_faces, load.faces, depths)
    triangles, corners = np.nonzero(wet)
    lowest = load.dofs[np.arange(len(wet)), deepest]
    links = np.column_stack([lowest[triangles], load.dofs[triangles, corners]])
    pond = connected_parts(count, links)[lowest]  # of each triangle
    volumes, surfaces = water.volumes, water.surfaces
    for number in np.unique(pond[triangles]):
        own = np.flatnonzero((pond == number) & (depths > 0))
        # The first of those that tie but for rounding, so that a symmetric pond has a steady name and place.
        at = own[np.argmax(depths[own] >= (1 - _DRY) * depths[own].max())]
        corner = np.argmax(water.depths[at] >= (1 - _DRY) * depths[at])
        place, volume = load.origin + water.corners[at, corner], float(volumes[own].sum())
        sizes = float(depths[at]), float(surfaces[own].sum()), volume, volume * float(load.intensity)
        yield Pond(np.unique(load.faces[own]), int(load.faces[at]), place, *sizes)
