"""Tells where the force with which a node strikes a one-way support means nothing."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, warning
from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Floats
from tensodsl.ir.dynamics import Instant
from tensodsl.ir.structure import Bearings, Structure
from tensodsl.language.model.model import Model
from tensodsl.language.values.options import measure
from tensodsl.solvers.elements.vectors import dots

_STEEP = 0.4  # of the peak force, in one step: a half sine of fewer than eight steps rises faster
_NOTABLE = 0.2  # of the greatest force on any of them
_NO_FORCE = 1e-9  # of the greatest reaction, which is rounding
_STEPS_AN_IMPACT = 12


class Impacts:
    """Follows the forces on the one-way supports through one time history."""

    def __init__(self, structure: Structure, bearings: Bearings) -> None:
        self._bearings, members, count = bearings, structure.members, len(structure.positions)
        ends, along = members.ends, members.mass_per_length
        spans = lengths_between(structure.positions, ends)
        # A member that is struck at one end, and turns about the other, resists with a quarter of its mass or more.
        masses = structure.point_masses + np.bincount(ends.ravel(), (along * spans / 4).repeat(2), count)
        self._masses = masses[bearings.nodes]
        self._last: Floats = np.zeros(len(bearings.nodes))
        self._peak = self._jump = self._last
        self._struck = np.zeros(len(bearings.nodes), bool)

    def add(self, instant: Instant) -> None:
        reactions = instant.state.reactions
        pushes = dots(reactions[self._bearings.nodes], self._bearings.directions)
        pushes = np.where(pushes > _NO_FORCE * np.abs(reactions).max(), pushes, 0.0)
        if instant.time:
            self._struck |= (pushes > 0) & (self._last == 0)
            self._jump = np.maximum(self._jump, np.abs(pushes - self._last) * self._struck)
        self._last, self._peak = pushes, np.maximum(self._peak, pushes)

    def findings(self, model: Model, name: str, step: float, span: Span) -> Iterator[Diagnostic]:
        nodes, stiffness = self._bearings.nodes, self._bearings.stiffness
        notable = self._struck & (self._peak >= _NOTABLE * self._peak.max(initial=0))
        if (hard := notable & np.isinf(stiffness) & (self._masses > 0)).any():
            yield warning(
                span,
                f"under `{name}` the rigid one-way support of {model.mention('node', nodes[hard])} is struck, "
                "so its reaction means nothing, whatever the step",
                "give it the stiffness of the real contact, such as `kz = 500 kN/m`",
            )
        if (missed := notable & ~hard & (self._jump > _STEEP * self._peak)).any():
            contacts = np.pi * np.sqrt(self._masses / stiffness)[missed]  # half a period
            longest = contacts[contacts > 0].min(initial=step * _STEPS_AN_IMPACT / 2) / _STEPS_AN_IMPACT
            yield warning(
                span,
                f"the time step of `{name}` is too long to catch the force with which "
                f"{model.mention('node', nodes[missed])} can strike a one-way support",
                f"make `step` at most {measure(longest, 's', 1)}",
            )
