"""Kratos Multiphysics: the cloth of taut_membrane.tns, with the same faces."""

from pathlib import Path

import KratosMultiphysics as kratos
import KratosMultiphysics.StructuralMechanicsApplication as structural
from KratosMultiphysics.python_linear_solver_factory import ConstructSolver

_THICKNESS = 1e-3
_AXES = kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Y, kratos.DISPLACEMENT_Z


def _cloth(part, path):
    words = [line.split() for line in Path(path).read_text(encoding="utf-8").splitlines()]
    for variable in (kratos.DISPLACEMENT, kratos.REACTION, kratos.VOLUME_ACCELERATION):
        part.AddNodalSolutionStepVariable(variable)
    for number, point in enumerate((line[1:] for line in words if line[0] == "v"), 1):
        part.CreateNewNode(number, *map(float, point))
    for axis in _AXES:
        kratos.VariableUtils().AddDof(axis, part)
    for node in part.Nodes:
        for axis in _AXES if {node.X, node.Y} & {0, 20} else ():
            node.Fix(axis)
    fabric = part.CreateNewProperties(1)
    fabric[kratos.YOUNG_MODULUS], fabric[kratos.POISSON_RATIO] = 1e9, 0.3
    fabric[kratos.THICKNESS], fabric[kratos.DENSITY] = _THICKNESS, 0.0
    fabric[structural.PRESTRESS_VECTOR] = kratos.Vector([4e3 / _THICKNESS, 4e3 / _THICKNESS, 0])
    fabric[kratos.CONSTITUTIVE_LAW] = structural.LinearElasticPlaneStress2DLaw()
    for number, corners in enumerate((list(map(int, line[1:])) for line in words if line[0] == "f"), 1):
        part.CreateNewElement(f"MembraneElement3D{len(corners)}N", number, corners, fabric)
        load = part.CreateNewCondition(f"SurfaceLoadCondition3D{len(corners)}N", number, corners, fabric)
        load[kratos.NEGATIVE_FACE_PRESSURE] = 500.0


def bulge(path, solver):
    """The greatest displacement."""
    model = kratos.Model()
    part = model.CreateModelPart("cloth", 2)
    part.ProcessInfo[kratos.DOMAIN_SIZE] = 3
    _cloth(part, path)
    linear = ConstructSolver(kratos.Parameters(f'{{"solver_type": "{solver}"}}'))
    strategy = kratos.ResidualBasedNewtonRaphsonStrategy(
        part,
        kratos.ResidualBasedIncrementalUpdateStaticScheme(),
        kratos.ResidualCriteria(1e-7, 0),
        kratos.ResidualBasedEliminationBuilderAndSolver(linear),
        50,
        False,  # no reactions
        False,  # the dofs stay
        True,  # the mesh moves, so that the pressure follows it
    )
    part.CloneTimeStep(1.0)
    strategy.Initialize()
    strategy.InitializeSolutionStep()
    assert strategy.SolveSolutionStep()
    return [max(node.GetSolutionStepValue(kratos.DISPLACEMENT_Z) for node in part.Nodes)]
