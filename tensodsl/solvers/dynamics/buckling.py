"""A perfect structure keeps its shape in a time history, however far its forces pass those that buckle it."""

import numpy as np

from tensodsl.ir.states import Stability
from tensodsl.solvers.dynamics.configuration import Configuration
from tensodsl.solvers.statics.stability import find_play, judge

Instability = tuple[float, Stability]  # with its time


class WorstConfigurations:
    """Keeps those with the most compression and with the most strained beams. To test each would cost too much."""

    def __init__(self) -> None:
        self._worst: dict[str, tuple[float, Configuration]] = {}

    def add(self, configuration: Configuration) -> None:
        responses = configuration.state.deforming
        compression = sum(one.share * np.maximum(-one.axial, 0).sum() for one in responses)
        bending = sum(one.energy for one in responses if one.elements.traits.bends)
        for name, size in (("compression", compression), ("bending", bending)):
            if size > self._worst.get(name, (0.0, configuration))[0]:
                self._worst[name] = float(size), configuration

    def instability(self) -> Instability | None:
        worst = {configuration.loaded.time: configuration for _, configuration in self._worst.values()}
        return next(filter(None, map(_instability, worst.values())), None)


def _instability(configuration: Configuration) -> Instability | None:
    loaded, state, model = configuration.loaded, configuration.state, configuration.loaded.model
    stiffnesses = state.stiffnesses(instead=state.judged)
    if model.traits.tension_field:  # on cloth that flaps, no tension offsets the load stiffness of pressure
        stiffnesses = stiffnesses[: len(state.responses)]
    none_idle = np.zeros(len(model.ends), bool)
    play = find_play(model, model.moved(state.displacement), none_idle, state.applied, [])
    verdict = judge(model, loaded.assembler, stiffnesses, play)
    return (loaded.time, verdict) if verdict.unstable_modes else None
