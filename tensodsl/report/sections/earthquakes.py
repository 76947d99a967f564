"""Response spectra: the modes that are used, the mass that they cover, and the range of the results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.ir.arrays import first_largest
from tensodsl.ir.earthquakes import Shaking
from tensodsl.language.model.envelope import Bounds, Envelope, has_bounds
from tensodsl.language.model.result_fields import JSON, ResultField, Solved, fields_in
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure, measure
from tensodsl.language.values.sets import Selection
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Cell, Facts, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import group_rows

_FIELDS = {
    field.name: field for field in fields_in(JSON) if field.dimension and has_bounds(field.kind, field.name)
}
_AT_NODES = {"displacement": "u", "reaction": "reaction ", "reaction_moment": "reaction m"}
_TELLING = 0.005  # of the mass: a mode with less is listed only in detail


def bounds_of(outcome: Outcome, envelope: Envelope, field: ResultField) -> Bounds | None:
    """With a row for each of the field's `ids`. None if the structure has no such result."""
    if not field.exists_in(envelope.static):
        return None
    model, ids = outcome.spec.model, field.ids(outcome.spec.model)
    with np.errstate(all="ignore"):
        return envelope.bounds(
            Selection(field.kind, ids), field.name, lambda state: field.read(Solved(model, state, ids))
        )


def earthquake_data(outcome: Outcome) -> dict[str, Any]:
    def ranges(envelope: Envelope, field: ResultField) -> dict[str, Any] | None:
        found = bounds_of(outcome, envelope, field)
        return found and {
            "static": found.mean,
            "least": found.least,
            "greatest": found.greatest,
            "peak": found.peak,
        }

    return {
        name: {
            "loads": {case.name: factor for case, factor in outcome.spec.total(state).terms},
            "spectra": [
                _spectrum_data(load.name, one) for load in envelope.response.loads for one in load.shakings
            ],
            **{field.key: ranges(envelope, field) for field in _FIELDS.values()},
        }
        for name, (state, envelope) in outcome.solution.earthquakes.found.items()
    }


def _spectrum_data(load: str, shaking: Shaking) -> dict[str, Any]:
    return {
        "load": load,
        "along": shaking.spectrum.along,
        "damping": shaking.spectrum.damping,
        "frequencies": shaking.frequencies,
        "accelerations": shaking.accelerations,
        "mass_shares": shaking.mass_shares,
        "free_mass": shaking.free_mass,
        "covered": shaking.covered,
        "rigid_acceleration": shaking.rigid_acceleration,
    }


def _direction(shaking: Shaking) -> str:
    along = shaking.spectrum.along.round(3) + 0.0
    return (
        "xyz"[np.abs(along).argmax()] if np.count_nonzero(along) == 1 else "({:g}, {:g}, {:g})".format(*along)
    )


def _coverage(shaking: Shaking) -> str:
    count = len(shaking.frequencies)
    modes = plural(count, "mode") + (f" up to {figure(shaking.frequencies[-1], 3)} Hz" if count else "")
    mass = f"{figure(100 * shaking.covered, 3)} % of the free mass of {measure(shaking.free_mass, 'kg')}"
    return (
        f"{modes}, with {mass if shaking.free_mass else 'no mass free to move this way'}; "
        f"damping {figure(100 * shaking.spectrum.damping)} %; "
        f"missing mass at {measure(shaking.rigid_acceleration, 'm/s^2', 3)}"
    )


def _mode_table(spectra: list[tuple[str, Shaking]], style: Style) -> list[Block]:
    rows = [
        [
            label,
            str(mode + 1),
            figure(frequency, 4),
            figure(1 / frequency, 3),
            figure(acceleration, 3),
            f"{100 * share:.1f}",
        ]
        for label, one in spectra
        for mode, (frequency, acceleration, share) in enumerate(
            zip(one.frequencies, one.accelerations, one.mass_shares, strict=True)
        )
        if style.detail or share >= _TELLING
    ]
    headers = ["Spectrum", "Mode", "Frequency, Hz", "Period, s", "Acceleration, m/s^2", "Mass, %"]
    return style.table(headers, "Lrrrrr", rows)


def _result_rows(
    outcome: Outcome, state: Combination, envelope: Envelope, style: Style
) -> Iterator[list[str | Cell]]:
    model, options = outcome.spec.model, outcome.spec.options
    present = outcome.solution.standing(state).present

    def row(label: str, field: ResultField, element: int, values: list[float]) -> list[str | Cell]:
        unit = options.force_unit_for(values) if field.dimension == d.FORCE else field.unit(options)
        return [f"{label}, {unit}", model.name(field.kind, element), *map(NumberColumn(values, unit), values)]

    for name, label in _AT_NODES.items():
        if (found := bounds_of(outcome, envelope, _FIELDS[name])) and found.peak.any():
            node, axis = divmod(first_largest(found.greatest - found.least), 3)
            yield row(label + "xyz"[axis], _FIELDS[name], node, [one[node, axis] for one in found])
    members, cloth = group_rows(model, style)[0], group_rows(model, style, "membrane")[0]
    for name, groups in (("force", members), ("moment", members), ("n1", cloth)):
        field = _FIELDS[name]
        if found := bounds_of(outcome, envelope, field):
            ids = field.ids(model)
            there = present[field.kind][ids]
            for rows in filter(len, (np.flatnonzero(np.isin(ids, group.ids) & there) for group in groups)):
                worst = rows[first_largest(np.abs(found.peak[rows]))]
                yield row(name, field, ids[worst], [one[worst] for one in found])


def earthquake_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    for name, (state, envelope) in list(outcome.solution.earthquakes.found.items())[: style.most_rows]:
        loads = envelope.response.loads
        spectra = [(f"{load.name} along {_direction(one)}", one) for load in loads for one in load.shakings]
        facts = [
            ("Loads", outcome.spec.total(state).formula),
            *((label, _coverage(one)) for label, one in spectra),
        ]
        headers = ["Result", "Worst", "Static", "Least", "Greatest"]
        table = Table(headers, "lLrrr", list(_result_rows(outcome, state, envelope, style)))
        yield Section(f"Response spectrum of {name}", [Facts(facts), *_mode_table(spectra, style), table])
