"""The forces nearest those asked that balance a shape in the directions in which its nodes can slide."""

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.solvers.elements.chords import straight_tangent
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.linalg.factorization import elimination_order, factorize
from tensodsl.solvers.numerics.columns import product, stacked
from tensodsl.solvers.numerics.tolerances import TINY
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import connected_parts

_SHIFT = 1e-11  # keeps a surface that can slide as a whole from making a matrix singular
_LEVEL_SHIFT = 1e-9  # fixes the constant that the gradient of φ leaves open


class PrestressScaling:
    """Unequal warp and weft forces cannot be constant along curved threads. They keep their ratio and their mean.

    With N = exp(φ) N₀, equilibrium within the cloth is ∇φ = −N₀⁻¹ div N₀, which is met by least squares.
    """

    def __init__(self, mesh: TriangleGeometry, asked: Floats, inner: Bools) -> None:
        self._asked, self._inner = asked, inner
        self._uneven = asked - asked[:, :2].mean(axis=1, keepdims=True) * [1, 1, 0]
        self._pairs = mesh.corners.repeat(3, axis=1).ravel(), np.tile(mesh.corners, 3).ravel()
        if self._uneven.any():
            links = np.column_stack(self._pairs)
            self._order = elimination_order(mesh.node_count, links)
            parts = connected_parts(mesh.node_count, links)[mesh.corners[:, 0]]
            self._part = np.unique(parts, return_inverse=True)[1]

    def forces(self, mesh: TriangleGeometry) -> Floats:
        if not self._uneven.any():
            return self._asked
        corners, area, count = mesh.corners, mesh.area, mesh.node_count
        around = np.bincount(corners.ravel(), area.repeat(3) / 3, count)
        lacking = mesh.pulls(self._uneven) * (self._inner / np.maximum(around, TINY))[:, None]
        mean = lacking[corners].sum(axis=1) / np.maximum(self._inner[corners].sum(axis=1), 1)[:, None]
        wanted = -np.einsum("tki,ti->tk", mesh.axes, mean) / self._asked[:, :2]
        at_corners = np.einsum("t,tak,tk->ta", area, mesh.slopes, wanted)
        right = np.bincount(corners.ravel(), at_corners.ravel(), count).astype(float)
        entries, rank = mesh.force_densities(np.array([1.0, 1, 0])).ravel(), np.argsort(self._order)
        matrix = sparse.csc_array((entries, (rank[self._pairs[0]], rank[self._pairs[1]])), (count, count))
        phi = factorize(matrix + _LEVEL_SHIFT * sparse.eye_array(count)).solve(right[self._order])[rank]
        level = np.exp(np.clip(phi[corners].mean(axis=1), -20, 20))
        level *= (np.bincount(self._part, area) / np.bincount(self._part, area * level))[self._part]
        return self._asked * level[:, None]


class Correction:
    """The least change of the forces is the stress of some sliding motion, as in an elastic sheet."""

    def __init__(self, assembler: Assembler, asked: Floats, cable_stiffness: Floats) -> None:
        self._assembler, self._cable_stiffness = assembler, cable_stiffness
        self._modulus = np.sqrt(asked[:, 0] * asked[:, 1])
        self._motion = np.zeros(assembler.size)

    def prepare(self, mesh: TriangleGeometry, chords: Floats, slides: sparse.csr_array) -> None:
        """The factors serve for nearby shapes too."""
        vars(self).pop("_factors", None)  # so that two sets are never held
        weighted = (self._modulus * mesh.area / 2)[:, None, None] * mesh.gradients
        pairs, flat = product(weighted, mesh.gradients.mT), product(mesh.axes.mT, mesh.axes)
        cloth = np.einsum("taj,tbi->tabij", weighted, mesh.gradients) + np.einsum(
            "tab,tij->tabij", pairs, flat
        )
        length = lengths(chords)
        cables = straight_tangent(chords / length[:, None], self._cable_stiffness / length, 0 * length)
        whole = self._assembler.matrix(self._assembler.assemble([cloth, cables]))
        matrix = slides.T @ whole @ slides + _SHIFT * self._modulus.max() * sparse.eye_array(slides.shape[1])
        self._factors, self._slides = factorize(matrix), slides

    def improve(self, residual: Floats, slides: sparse.csr_array) -> None:
        """`residual` is the force out of balance on the free dofs."""
        along = self._slides.T @ (slides @ (slides.T @ residual))
        self._motion = slides @ (slides.T @ (self._motion + self._slides @ self._factors.solve(along)))

    def fabric(self, mesh: TriangleGeometry) -> Floats:
        strain = product(mesh.gradient_of(self._assembler.expand(self._motion)), mesh.axes.mT)
        parts = strain[:, 0, 0], strain[:, 1, 1], (strain[:, 0, 1] + strain[:, 1, 0]) / 2
        return self._modulus[:, None] * stacked(*parts)

    def members(self, chords: Floats, ends: Ints) -> Floats:
        change = np.diff(self._assembler.expand(self._motion)[ends], axis=1)[:, 0]
        return self._cable_stiffness * dots(change, chords) / lengths(chords) ** 2
