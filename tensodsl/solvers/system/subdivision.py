"""Into how many segments each beam is cut, and where they lie."""

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import STATIONS, ReferenceState
from tensodsl.ir.structure import Beams, Structure
from tensodsl.solvers.elements.beam.rotations import Quaternion
from tensodsl.solvers.elements.beam.segments import ALONG, QUARTER_TURN
from tensodsl.solvers.elements.beam.tension import ONSET
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.dofs import connected_parts

_PER_RUN = 32  # segments that are enough for a run of beams
_SMOOTH = np.cos(np.radians(30))
_PRESTRESSED = 0.02  # N l² / EI; below this, the force changes the bending by 0.2 % at most


def segment_counts(reference: ReferenceState, beams: Beams, span: Floats, linear: bool) -> Ints:
    """(b,): powers of two. Cutting up a beam that is itself a small part of a run would only lose digits."""
    runs = _runs(reference.structure, beams)
    wanted = np.clip(_PER_RUN * span / np.bincount(runs, span)[runs], 1, STATIONS - 1)
    counts = np.where(beams.bow.any(axis=1), STATIONS - 1, 2 ** np.ceil(np.log2(wanted) - 1e-6).astype(int))
    uneven = beams.unevenly_loaded if beams.unevenly_loaded is not None else np.zeros(len(span), bool)
    if not linear:
        return np.where(uneven, STATIONS - 1, counts)
    slenderness = np.abs(reference.force[beams.members]) * span**2 / beams.bending_stiffness.min(axis=1)
    return np.where(uneven, STATIONS - 1, np.where(slenderness > _PRESTRESSED, counts, 1))


def is_taut(reference: ReferenceState, beams: Beams, length: Floats) -> Bools:
    """(b,): whether the prestress is too strong a tension for cubic segments of this length."""
    return reference.force[beams.members] * length**2 > 4 * ONSET * beams.bending_stiffness.min(axis=1)


def polar_gyration(structure: Structure, beams: Beams, span: Floats) -> Floats:
    """(b,): the (Iy + Iz) / A of Wagner's term, by which compression lowers the stiffness against twist.

    The elements do not warp, so it is scaled to give a run the buckling load (GJ + π² E Cw / L²) A / (Iy + Iz).
    """
    if beams.warping_stiffness is None:
        return beams.gyration
    runs = _runs(structure, beams)
    warping = np.pi**2 * beams.warping_stiffness / np.bincount(runs, span)[runs] ** 2
    return beams.gyration * beams.torsion_stiffness / (beams.torsion_stiffness + warping)


def _runs(structure: Structure, beams: Beams) -> Ints:
    """(b,): beams of like section that continue one another, with nothing else at the joint, share a number."""
    ends = structure.members.ends[beams.members].ravel()
    count = len(structure.positions)
    plain = np.bincount(structure.members.ends.ravel(), minlength=count) == 2
    plain &= ~structure.supports.supported()
    plain &= np.bincount(ends, ~beams.released.any(axis=2).ravel(), count) == 2
    if structure.rotation_supports:
        plain &= ~structure.rotation_supports.supported()
    joined = np.flatnonzero(plain[ends])
    pairs, sides = np.divmod(joined[np.argsort(ends[joined], kind="stable")].reshape(-1, 2), 2)
    outward = beams.axes[pairs, 0] * (1 - 2 * sides)[:, :, None]
    weakest = beams.bending_stiffness.min(axis=1)[pairs]
    alike = weakest.max(axis=1) < 2 * weakest.min(axis=1)
    smooth = np.einsum("ki,ki->k", outward[:, 0], outward[:, 1]) < -_SMOOTH
    return connected_parts(len(beams.members), pairs[alike & smooth])


def bowed_segments(
    axes: Floats, span: Floats, bow: Floats, start: Floats, end: Floats
) -> tuple[Floats, Floats, Floats]:
    """The axes, length and curl of the segments between two shares of beams with these axes, spans and bows."""
    offset = np.column_stack([np.zeros(len(span)), bow])
    first, last, share = np.sin(np.pi * start), np.sin(np.pi * end), end - start
    chord = np.outer(span * share, ALONG) + offset * (last - first)[:, None]
    length = lengths(chord)
    bisector = chord / length[:, None] + ALONG
    bisector /= lengths(bisector)[:, None]
    tilt = Quaternion.of(bisector[:, 0], QUARTER_TURN @ bisector.T)
    tilted = tilt.matrix.T @ axes
    # The parabola with the same mean offset from the chord as the sine wave.
    mean = (np.cos(np.pi * start) - np.cos(np.pi * end)) / (np.pi * share) - (first + last) / 2
    return tilted, length, -(12 * mean / length)[:, None] * offset @ QUARTER_TURN.T
