"""Solves the equations of time steps by the modified Newton method, with one factorization for as long as it serves.

Anderson's mixing makes up for factors that are out of date.
"""

import math
from contextlib import suppress

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.dynamics.generalized_alpha import Step, Trial
from tensodsl.solvers.linalg.factorization import Factors, factorize
from tensodsl.solvers.numerics.anderson import mixing_weights
from tensodsl.solvers.numerics.newton import iterate

_MOST_ITERATIONS = 40
_SLOW = 0.5  # an iteration that leaves more of the residual calls for new factors
_ASTRAY = 10  # times the residual; old factors that leave this much are of stiff members that have turned
_WAIT = 8  # steps with new factors in each iteration, after that
_ROUGH = 2  # factorizations in a step whose forces are not trusted yet
_PATIENCE = 8  # iterations with the same factors
# The tolerance is dear to find and changes slowly, so early trials that are far above the last one are not tested.
_FAR, _HASTY = 3, 3  # times that tolerance; trials in a step
LARGEST_TURN = 0.5  # of an element, in one step or one correction
_PRICE = 0.08  # of a factorization, in iterations, over the root of the number of dofs
_MEMORY = 10  # steps that the next is predicted from
_SAMPLE = 200  # dofs that are enough to fit the prediction to


class Iteration:
    def __init__(self) -> None:
        self._factors: Factors | None = None
        self._made_for: object = None
        self.count = self._wait = 0
        self._fewest = self._wasted = 0  # iterations of the best step with these factors, and beyond that
        self.last: Trial | None = None
        self._tolerance = np.inf  # of the last step

    def solve(self, step: Step, guess: Floats) -> Trial | None:
        """None if it does not converge."""
        if self._made_for != (step.span, step.assembler):
            self._factors = None
        self.last = None
        self._step, self._wait, self._made, self._tried = step, max(self._wait - 1, 0), 0, 0
        self._moves: list[Floats] = []
        self._corrections: list[Floats] = []
        with suppress(ArithmeticError, np.linalg.LinAlgError):
            first = step.trial(guess, _FAR * self._tolerance)
            if (found := iterate(self, first, _MOST_ITERATIONS)).converged:
                self._tolerance = found.state.tolerance
                self._weigh(found.iterations)
                return found.state
        self._factors = None
        return None

    def _weigh(self, iterations: int) -> None:
        """Lets the factors go once their age has cost as much as new ones would."""
        if self._made:
            self._fewest, self._wasted = len(self._moves), 0
        elif iterations:
            self._fewest = min(self._fewest, iterations)
            self._wasted += iterations - self._fewest
        if self._wasted > _PRICE * math.sqrt(self._step.assembler.size):
            self._factors = None

    def converged(self, trial: Trial) -> bool:
        self.last = trial
        return trial.balanced

    def correction(self, trial: Trial) -> Floats:
        step, self._fresh = self._step, self._factors is None or self._wait > 0
        if self._fresh:
            matrix = step.matrix(trial, rough=self._made < _ROUGH)
            self._factors = matrix.updated(factorize(matrix.sparse))
            self._made_for = step.span, step.assembler
            self._made, self._moves, self._corrections = self._made + 1, [], []
        assert self._factors
        self._corrections.append(self._factors.solve(trial.residual))
        return _mixed(self._moves, self._corrections)

    def update(self, before: Trial, move: Floats) -> Trial:
        state, change = before.configuration.state, self._step.assembler.expand(move)
        # Old factors need no such care, as a correction of theirs that does harm is taken back.
        length = LARGEST_TURN / max(state.turn(change), LARGEST_TURN) if self._fresh else 1.0
        self._moves.append(length * move)
        self.count, self._tried = self.count + 1, self._tried + 1
        limit = _FAR * self._tolerance if self._tried < _HASTY else np.inf
        trial = self._step.trial(state.displacement + length * change, limit)
        left = np.linalg.norm(trial.residual) / np.linalg.norm(before.residual)
        if not trial.balanced and (len(self._moves) >= _PATIENCE or left > _SLOW):
            self._factors = None
            if left > 1 and not self._fresh:
                trial, self._wait = before, _WAIT if left > _ASTRAY else 0
        return trial


def _mixed(moves: list[Floats], corrections: list[Floats]) -> Floats:
    """The earlier moves tell how the factors are out of date."""
    if not moves:
        return corrections[-1]
    return corrections[-1] - mixing_weights(corrections) @ (np.diff(corrections, axis=0) + moves)


class Predictor:
    """Predicts a step by the mix of earlier steps that would have predicted the last one best."""

    def __init__(self, zeros: Floats) -> None:
        self._shape, self._steps = zeros.shape, np.zeros((_MEMORY + 1, zeros.size))  # the latest first
        self._sample = np.random.default_rng(0).permutation(zeros.size)[:_SAMPLE]

    def add(self, step: Floats) -> None:
        self._steps[1:], self._steps[0] = self._steps[:-1], step.ravel()

    def next(self) -> Floats:
        steps, sample, mix = self._steps, self._steps[:, self._sample], np.zeros(_MEMORY)
        mix[:2] = 2, -1
        fitted = mix + np.linalg.lstsq(sample[1:].T, sample[0] - mix @ sample[1:], rcond=1e-8)[0]
        guess = fitted @ steps[:-1]
        if np.abs(guess).max() > 3 * np.abs(steps[:2]).max():
            guess = steps[0]
        return guess.reshape(self._shape)
