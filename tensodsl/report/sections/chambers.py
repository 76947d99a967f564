"""The pressure and the volume of each chamber, in each state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import measure
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Note, Section, Style
from tensodsl.report.sections.columns import NumberColumn


def chamber_section(outcome: Outcome, style: Style) -> Section:
    model, solution = outcome.spec.model, outcome.solution
    if not (chambers := solution.structure.chambers):
        return Section("Chambers")
    states = {solution.reference_label: solution.equilibrium(None), **solution.equilibria()}
    gases = {name: state.gas for name, state in states.items() if state.gas}
    pressure = NumberColumn(np.ravel([gas.pressure for gas in gases.values()]), "Pa")
    volume = NumberColumn(np.ravel([gas.volume for gas in gases.values()]), "m^3")
    air = ["sealed" if is_sealed else "blower" for is_sealed in chambers.sealed]
    rows = [
        [name, air[number], state, pressure(gas.pressure[number]), volume(gas.volume[number])]
        for number, name in enumerate(model.names("chamber", model.everything("chamber").ids))
        for state, gas in gases.items()
    ]
    headers = ["Chamber", "Air", "State", "Pressure, Pa", "Volume, m^3"]
    return Section("Chambers", [*style.table(headers, "lllrr", rows), *_needed_prestress(outcome)])


def _needed_prestress(outcome: Outcome) -> Iterator[Note]:
    """Of each chamber that is given both its shape and its pressure."""
    model, unit = outcome.spec.model, outcome.spec.options.unit_for(d.LINE_FORCE)
    for number, chamber in enumerate(model.chambers):
        if chamber.has_aim and not np.isnan(chamber.pressure):
            cloth = model.membranes.rows(chamber.faces[model.membranes.holds(chamber.faces)])
            name = model.name("chamber", number)
            found = measure(model.membranes.prestress.values[cloth].max(), unit)
            yield Note(f"For its shape and pressure, `{name}` needs a prestress of {found}.")


def chamber_data(outcome: Outcome) -> dict[str, Any] | None:
    model, chambers = outcome.spec.model, outcome.solution.structure.chambers
    if not chambers:
        return None
    return {
        "names": model.names("chamber", model.everything("chamber").ids),
        "faces": [one.faces for one in model.chambers],
        "sealed": chambers.sealed,
    }
