"""Kinds of element that exist only here take part in every analysis."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tensodsl.ir.dynamics import TimePlan
from tensodsl.ir.eigen import BucklingProblem
from tensodsl.ir.loading import Loading
from tensodsl.solvers.buckling import find_buckling
from tensodsl.solvers.dynamics import integrate
from tensodsl.solvers.elements.interface import Elements, Response, Traits
from tensodsl.solvers.elements.records import LowRank, Stiffness
from tensodsl.solvers.modal import find_modes
from tensodsl.solvers.statics import Statics
from tensodsl.solvers.statics.nonlinear import solve
from tensodsl.solvers.system import model
from tests.solvers.models import build, point

ALONG_X = np.diag([1.0, 0, 0])
K, MASS = 400.0, 4.0


@dataclass(frozen=True)
class Slider(Elements):
    """A spring along x to the ground. Past its strength it has a tenth of its stiffness, and it stays bent."""

    dofs: np.ndarray
    strength: float = np.inf
    slip: float = 0.0

    @property
    def traits(self):
        return Traits(grounded=True, path_dependent=np.isfinite(self.strength))

    def respond(self, displacement):
        return SliderResponse(self, displacement[self.dofs[0, 0], 0])

    def commit(self, response):
        return replace(self, slip=response.slip)


class SliderResponse(Response):
    def __init__(self, slider, x):
        trial = 0.9 * K * (x - slider.slip)
        held = np.clip(trial, -0.9 * slider.strength, 0.9 * slider.strength)
        self.elements, self.slip, self.yields = slider, x - held / (0.9 * K), held != trial
        self.force = np.array([[[held + 0.1 * K * x, 0, 0]]])
        self._energy = held * (x - slider.slip) - held**2 / (1.8 * K) + 0.05 * K * x**2

    @property
    def energy(self):
        return self._energy

    def tangent(self):
        return Stiffness((0.1 if self.yields else 1) * K * ALONG_X[None, None, None])


@dataclass(frozen=True)
class Piston(Elements):
    """Resists the sum of the movements along x of its nodes, as a trapped fluid would: its tangent has rank one."""

    dofs: np.ndarray

    def respond(self, displacement):
        return PistonResponse(self, displacement[self.dofs, 0].sum())


class PistonResponse(Response):
    def __init__(self, piston, swept):
        self.elements, self._swept = piston, swept
        self._areas = np.tile([1.0, 0, 0], (*piston.dofs.shape, 1))
        self.force = K * swept * self._areas

    @property
    def energy(self):
        return K * self._swept**2 / 2

    def tangent(self):
        count = len(self._areas)
        return Stiffness(
            np.zeros((count, 1, 1, 3, 3)), LowRank(self._areas, np.zeros(count, int), np.array([K]))
        )


@pytest.fixture
def add(monkeypatch):
    return lambda kind: monkeypatch.setattr(model, "KINDS", [lambda layout: [kind], *model.KINDS])


def posts(count, springs=None):
    """Stiff posts, 2 m high and pinned at the foot, with a mass on each head. Node 2i + 1 is a head."""
    points = [(0, 3 * i, z) for i in range(count) for z in (0, 2)]
    held = {node: "y" if node % 2 else "xyz" for node in range(2 * count)}
    springs = {2 * i + 1: k * ALONG_X for i, k in enumerate(springs or [])}
    reference = build(points, np.arange(2 * count).reshape(-1, 2), ea=1e9, held=held, springs=springs)
    return replace(reference, structure=replace(reference.structure, point_masses=np.tile([0, MASS], count)))


def buckling_factor(reference, load, method):
    euler_loads = np.full(len(reference.force), np.nan)
    return find_buckling(reference, BucklingProblem(Loading(), load, method, euler_loads)).factor


def swing(reference, load, duration):
    plan = TimePlan(duration / 400, 400, start="sudden")
    return np.array([now.state.displacements[1, 0] for now in integrate(reference, lambda time: load, plan)])


@pytest.mark.parametrize("method", ["linear", "nonlinear"])
def test_a_new_spring_holds_a_post_and_takes_the_reaction(add, method):
    add(Slider(np.array([[1]])))
    found = getattr(Statics(post := posts(1)), method)(point(post, {1: (0.4, 0, 0)}))
    assert found.displacements[1, 0] == pytest.approx(0.4 / K, rel=1e-6)
    assert found.reactions[1, 0] == pytest.approx(-0.4, rel=1e-6)


@pytest.mark.parametrize("method", ["linear", "nonlinear"])
def test_a_post_on_a_new_spring_buckles_at_k_times_its_height(add, method):
    add(Slider(np.array([[1]])))
    post = posts(1)
    assert buckling_factor(post, point(post, {1: (0, 0, -1)}), method) == pytest.approx(2 * K, rel=1e-4)


def test_a_post_on_a_new_spring_vibrates_and_swings(add):
    add(Slider(np.array([[1]])))
    post, omega = posts(1), np.sqrt(K / MASS)
    assert find_modes(post, None, 1).frequencies[0] == pytest.approx(omega / (2 * np.pi))
    expected = 0.4 / K * (1 - np.cos(omega * np.linspace(0, 1, 401)))
    assert_allclose(swing(post, point(post, {1: (0.4, 0, 0)}), 1.0), expected, atol=1e-6)


def test_a_history_goes_on_from_state_to_state(add):
    add(Slider(np.array([[1]]), strength=0.4))
    post = posts(1)
    loaded = solve(model.Model(post).start, point(post, {1: (0.6, 0, 0)}))
    assert loaded.displacement[1, 0] == pytest.approx(0.4 / K + 0.2 / (0.1 * K))
    assert solve(loaded, Loading()).displacement[1, 0] == pytest.approx(loaded.displacement[1, 0] - 0.6 / K)


def test_a_time_history_keeps_the_history_of_its_elements(add):
    """The work of the load, 0.3 x, is 0.4² / 2K up to yield and 0.4 d + 0.1 K d² / 2 beyond it."""
    add(Slider(np.array([[1]]), strength=0.4))
    beyond = np.roots([0.05 * K, 0.4 - 0.3, (0.08 - 0.3 * 0.4) / K]).max()
    peak, force = 0.4 / K + beyond, 0.4 + 0.1 * K * beyond
    moved = swing(post := posts(1), point(post, {1: (0.3, 0, 0)}), 1.2)
    assert moved.max() == pytest.approx(peak, rel=1e-3)
    assert moved[200:].min() == pytest.approx(peak - 2 * (force - 0.3) / K, rel=2e-3)


class TestLowRank:
    """Two posts on springs of K and 2K, whose heads the piston couples."""

    stiffness = K * (np.diag([1.0, 2]) + 1)

    @pytest.fixture(autouse=True)
    def pair(self, add):
        add(Piston(np.array([[1], [3]])))
        self.posts = posts(2, [K, 2 * K])

    @pytest.mark.parametrize("method", ["linear", "nonlinear"])
    def test_statics(self, method):
        found = getattr(Statics(self.posts), method)(point(self.posts, {1: (0.04, 0, 0)}))
        assert_allclose(found.displacements[1::2, 0], np.linalg.solve(self.stiffness, [0.04, 0]), rtol=1e-6)
        assert found.iterations <= 3

    @pytest.mark.parametrize("method", ["linear", "nonlinear"])
    def test_buckling(self, method):
        factor = buckling_factor(self.posts, point(self.posts, {1: (0, 0, -1), 3: (0, 0, -1)}), method)
        assert factor == pytest.approx(2 * np.linalg.eigvalsh(self.stiffness)[0], rel=1e-4)

    def test_modes(self):
        expected = np.sqrt(np.linalg.eigvalsh(self.stiffness) / MASS) / (2 * np.pi)
        assert_allclose(find_modes(self.posts, None, 2).frequencies, expected)

    def test_time_history(self):
        values, modes = np.linalg.eigh(self.stiffness)
        each = (
            (1 - np.cos(np.outer(np.linspace(0, 0.5, 401), np.sqrt(values / MASS))))
            * 0.04
            * modes[0]
            / values
        )
        assert_allclose(
            swing(self.posts, point(self.posts, {1: (0.04, 0, 0)}), 0.5), each @ modes[0], atol=1e-7
        )
