"""What a search for buckling has found, and the result that is made of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tensodsl.ir.eigen import Buckling
from tensodsl.solvers.buckling.critical import Critical
from tensodsl.solvers.buckling.scaled_load import Place
from tensodsl.solvers.system.mode_shapes import first_of_greatest, mode_shape, movements
from tensodsl.solvers.system.model import Model

Ending = Literal["found", "factor", "strain", "no_convergence"]

BOUNDLESS = 1e15  # the factor at which a load that strains nothing is given up


@dataclass
class Findings:
    path: list[Place]
    critical: Critical | None = None
    member: tuple[float, int] | None = None  # the factor at which it reaches its Euler load, and which it is
    ended_by: Ending = "found"

    def result(self, model: Model) -> Buckling:
        critical, factors = self.critical, np.array([place.factor for place in self.path])
        furthest = self.path[-1].minus(self.path[0]).displacement
        row = first_of_greatest(movements(model, furthest))
        size = np.linalg.norm(furthest[row])
        way = furthest[row] / size if size else np.zeros(3)
        return Buckling(
            factor=float(critical.factor) if critical else None,
            kind=critical.kind if critical else None,
            mode=mode_shape(model, critical.mode) if critical else None,
            member_factor=float(self.member[0]) if self.member else None,
            member=self.member[1] if self.member else None,
            reached=float(max(factors.max(), critical.factor if critical else 0.0)),
            ended_by=self.ended_by,
            path_factors=factors,
            path_displacements=np.array([place.displacement[row] @ way for place in self.path]),
            path_node=row if row < model.node_count else None,
            path_member=int(model.beam_of_row[row]) if row >= model.node_count else None,
        )
