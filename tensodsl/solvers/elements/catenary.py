"""The exact elastic catenary, reduced to one equation in one unknown.

A cable of rest length l₀ carries a total load W. Its chord over l₀ has the parts h across the load and v
along it. With ε = W/2EA, and λ defined by (sum of the end tensions) = W coth λ, the cable fits its chord if

    (h b)² + (v a)² = 1,   where b = sinh λ / (λ + ε) and a = tanh λ / (tanh λ + ε).

The left side rises with λ, so there is one root. A taut light cable has λ near 0, and one folded double has
λ without bound. Every term below is a sum of positive parts, so nothing cancels at either extreme.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.vectors import dots

_LEAST_SPAN = 1e-20  # stands for h = 0, where λ may be infinite
_PLUMB = 1e-9  # a smaller h has no side to sag to
_BRACKET = (-150.0, 60.0)  # of ln sinh λ
_ITERATIONS = 120  # bisection alone needs 60
_CONVERGED = 1e-8  # a step this small leaves an error of its square


class _Fit(NamedTuple):
    sinh: Floats
    angle: Floats  # λ
    tanh: Floats
    a: Floats
    b: Floats
    rate: Floats  # of the left side of the equation, by λ


class _Equation:
    """As excess = shortfall, in terms of ln sinh λ. Against that, ln(excess/shortfall) is nearly straight."""

    def __init__(self, h2: Floats, v2: Floats, strain: Floats, epsilon: Floats) -> None:
        self._h2, self._v2, self._strain, self._epsilon = h2, v2, strain, epsilon
        chord = strain * (2 + strain)  # h² + v² − 1
        self._over, self._under = np.maximum(chord, 0), np.maximum(-chord, 0)

    def _guess(self) -> Floats:
        h2, strain, epsilon = self._h2, self._strain, self._epsilon
        unstrained = np.cbrt(6 * epsilon / h2)
        taut = 1 / np.hypot(1 / unstrained, strain / epsilon)
        slack = np.hypot(unstrained, np.sqrt(6 * np.abs(strain) / h2))
        rough = np.where(strain > 0, taut, slack)
        bent = h2 * rough * rough
        better = (bent * rough / 1.5 + 2 * epsilon) / (bent + self._over - self._under)
        return np.log(better).clip(*_BRACKET)

    def newton(self, guess: Floats) -> tuple[Floats, Floats, Floats]:
        """ln(excess/shortfall), Newton's step for that, and the rate of the equation."""
        sinh, epsilon = np.exp(guess), self._epsilon
        angle, sinh2 = np.arcsinh(sinh), sinh * sinh
        cosh, square, wide = np.sqrt(1 + sinh2), angle * angle, angle + epsilon
        tail = 1 / 5040 + square * (1 / 362880 + square / 39916800)
        series = angle * square * (1 / 6 + square * (1 / 120 + square * tail))
        tanh, bulge = sinh / cosh, np.where(angle < 0.2, series, sinh - angle)
        spread, steep = self._h2 / (wide * wide), tanh + epsilon
        a, along = tanh / steep, self._v2 / steep
        sagging = spread * bulge * (sinh + angle)
        excess = self._over + sagging
        shortfall = self._under + epsilon * (spread * (angle + wide) + along * (1 + a))
        rise = spread * (bulge + sinh * sinh2 / (cosh + 1)) - sagging / wide
        fall = epsilon * (spread * angle / wide + along * a * a * tanh / sinh2)
        error = np.log(excess / shortfall)
        return error, -0.5 * error / (tanh * (rise / excess + fall / shortfall)), 2 * (rise + fall)

    def solve(self) -> _Fit:
        """Plain steps do while they shrink fast, as they do for all but folded and plumb cables."""
        guess, longest = self._guess(), 2.0
        while longest > _CONVERGED:
            _, step, rate = self.newton(guess)
            before, longest = longest, float(np.abs(step).max())
            if not longest < before / 2:
                return self._solve_in_bracket(guess)
            guess = guess + step
        return self._fit(guess, rate)

    def _solve_in_bracket(self, guess: Floats) -> _Fit:
        low, high = (np.full(len(guess), bound) for bound in _BRACKET)
        last = np.full(len(guess), np.inf)
        for _ in range(_ITERATIONS):
            error, step, rate = self.newton(guess)
            done = (last < _CONVERGED) | (np.abs(error) < 2e-15)
            if done.all():
                break
            low, high = np.where(error < 0, guess, low), np.where(error > 0, guess, high)
            size = np.abs(step)
            inside = (guess + step > low) & (guess + step < high)
            newton = (size < _CONVERGED) | (inside & (size < 0.8 * last))
            step = np.where(done, 0, np.where(newton, step, (low + high) / 2 - guess))
            guess, last = guess + step, np.where(newton | done, np.abs(step), np.inf)
        return self._fit(guess, rate)

    def _fit(self, root: Floats, rate: Floats) -> _Fit:
        sinh = np.exp(root)
        angle, tanh = np.arcsinh(sinh), sinh / np.sqrt(1 + sinh * sinh)
        return _Fit(sinh, angle, tanh, tanh / (tanh + self._epsilon), sinh / (angle + self._epsilon), rate)


@dataclass(frozen=True)
class Catenaries:
    """Each end takes half the load, and besides it the tension at mid-length."""

    rest_length: Floats
    axial_stiffness: Floats
    weight: Floats  # W
    up: Floats  # (k, 3) against the load
    across: Floats  # (k, 3) h as a vector
    h: Floats
    v: Floats
    epsilon: Floats
    fit: _Fit

    @staticmethod
    def hang(
        chord: Floats, stretch: Floats, rest_length: Floats, axial_stiffness: Floats, load: Floats
    ) -> "Catenaries":
        """`stretch` is the chord's length less the rest length, which the caller knows more precisely."""
        weight = np.sqrt(np.einsum("ki,ki->k", load, load))
        up, relative = -load / weight[:, None], chord / rest_length[:, None]
        v = np.einsum("ki,ki->k", relative, up)
        across = relative - v[:, None] * up
        h2 = np.maximum(np.einsum("ki,ki->k", across, across), _LEAST_SPAN**2)
        epsilon = weight / (2 * axial_stiffness)
        fit = _Equation(h2, v * v, stretch / rest_length, epsilon).solve()
        return Catenaries(rest_length, axial_stiffness, weight, up, across, np.sqrt(h2), v, epsilon, fit)

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        """The tension at mid-length across the load over h, and along it over v."""
        half = self.weight / 2
        return half / (self.fit.angle + self.epsilon), half / (self.fit.tanh + self.epsilon)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        return self._rates[0] * self.h, self._rates[1] * self.v

    @property
    def pull(self) -> Floats:
        """(k, 3): the tension at mid-length."""
        return self._rates[0][:, None] * self.across + self._parts[1][:, None] * self.up

    @property
    def force_density(self) -> Floats:
        """The stiffness out of the cable's plane, which is its least."""
        return self._rates[0] / self.rest_length

    @cached_property
    def _stiffnesses(self) -> tuple[Floats, Floats, Floats]:
        """The tangent is a n nᵀ + b u uᵀ + the force density, with u for `up`. These are n, a and b."""
        fit, (sideways, upward) = self.fit, self._rates
        normal = (fit.b**2)[:, None] * self.across + (fit.a**2 * self.v)[:, None] * self.up
        taut = self.weight / (fit.sinh**2 * fit.rate)
        return normal, taut / self.rest_length, (upward - sideways) / self.rest_length

    @property
    def tangent(self) -> Floats:
        """(k, 3, 3): the derivative of the pull by the chord."""
        normal, taut, upward = self._stiffnesses
        matrices = np.einsum("ki,kj->kij", taut[:, None] * normal, normal)
        matrices += np.einsum("ki,kj->kij", upward[:, None] * self.up, self.up)
        matrices.reshape(-1, 9)[:, ::4] += self.force_density[:, None]
        return matrices

    @property
    def trace(self) -> Floats:
        """Of the tangent."""
        normal, taut, upward = self._stiffnesses
        return taut * dots(normal, normal) + upward + 3 * self.force_density

    def stiffness_along(self, direction: Floats) -> Floats:
        normal, taut, upward = self._stiffnesses
        return (
            taut * dots(normal, direction) ** 2 + upward * dots(self.up, direction) ** 2 + self.force_density
        )

    @property
    def mean_tension(self) -> Floats:
        """Over the rest length."""
        (sideways, upward), ends = self._parts, self.weight / self.fit.tanh
        return upward**2 / ends + ends / 4 + sideways**2 * self.fit.angle / self.weight

    @property
    def energy(self) -> Floats:
        """Strain energy plus the potential of the load, less that of the load lumped on the ends."""
        (sideways, upward), weight = self._parts, self.weight
        elastic = (sideways**2 + upward**2 + weight**2 / 12) / (2 * self.axial_stiffness)
        return self.rest_length * (sideways * self.h + upward * self.v - self.mean_tension - elastic)

    @property
    def tension_range(self) -> Floats:
        """(k, 2)"""
        sideways, upward = self._parts
        extremes = np.abs(upward)[:, None] + np.outer(self.weight, [-0.5, 0.5])
        return np.hypot(sideways[:, None], np.maximum(extremes, 0))

    @property
    def sag(self) -> Floats:
        """Along the load, at the point where the cable runs parallel to its chord."""
        (sideways, upward), weight, stiffness = self._parts, self.weight, self.axial_stiffness
        rate = self._rates[0]
        first, there = upward - weight / 2, rate * self.v
        share = (there - first) / weight
        turn = np.arcsinh(self.v / self.h) - np.arcsinh(first / sideways)
        chord_rise = there * (share / stiffness + turn / weight)
        tensions = np.hypot(sideways, first) + np.hypot(sideways, there)
        cable_rise = share * (first + there) * (0.5 / stiffness + 1 / tensions)
        curved = np.where(self.fit.angle < 1e-4, weight / (8 * rate), chord_rise - cable_rise)
        fold = np.maximum(weight / 2 - np.abs(upward), 0)
        folded = fold / weight * (1 + fold / (2 * stiffness))
        return self.rest_length * np.where(self.h < _PLUMB, folded, curved)
