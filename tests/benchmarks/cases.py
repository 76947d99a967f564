"""The benchmarks: what each side runs, and how closely their answers must agree."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Peer:
    name: str
    module: str  # what must be installed
    settings: list[list[str]]  # arguments of Python; the fastest counts
    target: float  # its time over ours
    tolerance: float = 1e-6  # beside the largest value of the answer
    slow: bool = False  # it runs once
    commit: str | None = None  # of this repository, to be unpacked in {folder}/tree


@dataclass(frozen=True)
class Case:
    ours: list[str] | None  # gives our answer
    peers: list[Peer]
    command: list[str] | None = None  # if given, this whole process is timed, and so is the peer's
    prepare: list[str] | None = None
    stored: list[str] | None = None  # a run whose results ours finds in the store, which is otherwise off


def side(*arguments):
    return ["-m", "tests.benchmarks.sides", "{folder}/answer.npz", *map(str, arguments)]


def tns(*arguments):
    return ["-c", "import sys; from tensodsl.cli import main; sys.exit(main())", *arguments]


def hypar(n):
    settings = [
        side("opensees", "net", n, system, algorithm)
        for system in ("SparseSYM", "Mumps -matrixType 1")
        for algorithm in ("Newton", "KrylovNewton")
    ]
    return Case(side("ours", "net", _HYPAR, n), [Peer("OpenSeesPy", "openseespy", settings, 2)])


def gusty_net(n):
    """Newmark's method and ours have different errors of second order."""
    once = "ModifiedNewton -FactorOnce"
    ways = ("BandSPD", once), ("SparseSYM", once), ("SparseSYM", "KrylovNewton")
    settings = [side("opensees", "gusty_net", n, "{folder}", *way) for way in ways]
    return Case(side("ours", "gusty_net", _GUSTY, n), [Peer("OpenSeesPy", "openseespy", settings, 2, 2e-3)])


def roof(job, spec, matrix_type, whole=False):
    """KrylovNewton and PeriodicNewton do not always converge, and the band solvers are slower or fail."""
    settings = [
        side("opensees_roofs", job, _MESH, system, "Newton")
        for system in ("SparseSYM", f"Mumps -matrixType {matrix_type}")
    ]
    peer, path = Peer("OpenSeesPy", "openseespy", settings, 2, 1e-5), f"tests/benchmarks/{spec}.tns"
    command, prepare = tns("run", path) if whole else None, side("ours", "save_members", path, _MESH)
    return Case(side("ours", "stable_states", path), [peer], command, prepare)


def against_release_1(spec, shown, target):
    """The report shows six digits."""
    theirs, ours = (side("command", "shown", spec, shown, tree) for tree in ("{folder}/tree", "."))
    return Case(
        ours, [Peer("release 1", "scipy", [theirs], target, 1e-5, slow=True, commit=_RELEASE_1)], ours
    )


def as_in_release_1(function, *arguments):
    """Without the loading of modules, which the case `run` times."""
    theirs, ours = (side("--tree", tree, "ours", function, *arguments) for tree in ("{folder}/tree", "."))
    return Case(ours, [Peer("release 1", "scipy", [theirs], 1, commit=_RELEASE_1)])


def after_a_run_of_the_sail(function, *arguments, prepare=None):
    theirs, ours = (side("command", function, *arguments, tree) for tree in ("{folder}/tree", "."))
    peer = Peer("release 1", "scipy", [theirs], 15, 1e-5, slow=True, commit=_RELEASE_1)
    return Case(ours, [peer], ours, prepare, stored=tns("run", _SAIL))


def taut_membrane(cells, corners):
    """Kratos's quadrilateral is bilinear, and ours is four triangles. Its wheel has no Pardiso."""
    drawing, solvers = "{folder}/square.obj", ("LinearSolversApplication.sparse_lu", "amgcl")
    settings = [side("kratos", "bulge", drawing, solver) for solver in solvers]
    peer = Peer("Kratos", "KratosMultiphysics", settings, 4, 1e-3 if corners == 4 else 1e-6)
    command = tns("run", _TAUT, "--set", f'drawing="{drawing}"')
    return Case(
        side("ours", "bulge", _TAUT, drawing),
        [peer],
        command,
        side("grid", "save_square", drawing, cells, corners),
    )


def start_up(subcommand, target):
    peer = Peer("import scipy.sparse.linalg", "scipy", [["-c", "import scipy.sparse.linalg"]], target)
    return Case(None, [peer], tns(subcommand, _GEIGER))


_HYPAR, _GRID, _VAULT, _GEIGER = (
    f"tests/acceptance/{name}.tns" for name in ("hypar_net", "hanging_grid", "best_fit_vault", "geiger_150m")
)
_DOME, _MESH = "tests/benchmarks/frame_dome.tns", "{folder}/mesh.npz"
_SAIL, _RELEASE_1 = "tests/benchmarks/sail_in_24_winds.tns", "ed90fd5d3f5bf9080dae14c33dd910b866bf3ccc"
_GUSTY, _TAUT = "tests/benchmarks/gusty_net.tns", "tests/benchmarks/taut_membrane.tns"
_FRAME_SYSTEMS = "SparseSYM", "BandSPD", "ProfileSPD"

CASES = {
    "hypar_100": hypar(100),
    "hypar_200": hypar(200),
    "hanging_grid": Case(
        side("ours", "heights", _GRID, 300),
        [Peer("compas_fd", "compas_fd", [side("compas", "hanging", 300)], 1.3)],
        tns("run", _GRID, "--set", "n=300"),
    ),
    "best_fit": Case(
        side("ours", "heights", _VAULT, 36),
        [Peer("jax_fdm", "jax_fdm", [side("jax", "vault", 36)], 10, tolerance=0.05, slow=True)],
        tns("run", _VAULT),
    ),
    "frame": Case(
        side("ours", "frame", _DOME),
        [
            Peer(
                "OpenSeesPy", "openseespy", [side("opensees", "frame", _MESH, s) for s in _FRAME_SYSTEMS], 2
            ),
            Peer("PyNiteFEA", "Pynite", [side("pynite", "frame", _MESH)], 30, slow=True),
        ],
        prepare=side("ours", "save_mesh", _DOME, _MESH),
    ),
    "membrane": taut_membrane(71, 4),
    "membrane_triangles": taut_membrane(50, 3),
    "history": gusty_net(40),
    "lift": roof("lift", "dome_lift", 2),
    "losses": roof("losses", "net_losses", 1),
    "losses_run": roof("losses", "net_losses", 1, whole=True),
    "sail": against_release_1(_SAIL, "peak", 3),
    "sail_again": after_a_run_of_the_sail("shown", _SAIL, "peak"),
    "sail_export": after_a_run_of_the_sail("exported", _SAIL, "{folder}/sail.dxf", "all[1]"),
    "sail_new_goal": after_a_run_of_the_sail(
        "shown",
        "{folder}/new.tns",
        "peak",
        prepare=side("command", "with_new_goal", _SAIL, "{folder}/new.tns"),
    ),
    "sizing": against_release_1("tests/benchmarks/sized_bridge.tns", "steel_mass", 3),
    "loops": against_release_1("tests/benchmarks/net_in_loops.tns", "whole_length", 3),
    "hypar_100_kept": as_in_release_1("net", _HYPAR, 100),
    "hypar_200_kept": as_in_release_1("net", _HYPAR, 200),
    "hanging_grid_kept": as_in_release_1("heights", _GRID, 300),
    "best_fit_kept": as_in_release_1("heights", _VAULT, 36),
    "frame_kept": as_in_release_1("frame", _DOME),
    "run": start_up("run", 1 / 3.5),
    "check": start_up("check", 1 / 1.5),
}
