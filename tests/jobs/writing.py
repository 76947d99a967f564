"""Writes a job as a spec, in either system of units."""

import numpy as np

from tests.jobs.job import POISSON, STEEL_EXPANSION, Quantity

FOOT, POUND, KIP = 0.3048, 0.45359237, 4448.2216152605
# For each dimension, a unit and its size.
METRIC = {
    "length": ("m", 1),
    "size": ("mm", 1e-3),
    "force": ("kN", 1e3),
    "per width": ("kN/m", 1e3),
    "pressure": ("kPa", 1e3),
    "slope": ("kPa/m", 1e3),
    "modulus": ("GPa", 1e9),
    "density": ("kg/m^3", 1),
    "per area": ("kg/m^2", 1),
    "heat": ("K", 1),
}
IMPERIAL = {
    "length": ("ft", FOOT),
    "size": ("in", FOOT / 12),
    "force": ("kip", KIP),
    "per width": ("lbf/in", KIP / 1000 * 12 / FOOT),
    "pressure": ("psf", KIP / 1000 / FOOT**2),
    "slope": ("psf/ft", KIP / 1000 / FOOT**3),
    "modulus": ("ksi", KIP * 144 / FOOT**2),
    "density": ("lb/ft^3", POUND / FOOT**3),
    "per area": ("lb/ft^2", POUND / FOOT**2),
    "heat": ("°C", 1),
}


def spec_of(job, units=METRIC):
    return "\n".join(_Writer(job, units).lines()) + "\n"


def _numbers(values):
    listed = ", ".join(f"{value:.15g}" for value in np.atleast_1d(values))
    return f"({listed})" if np.ndim(values) else listed


def _runs(rows):
    return "[" + ", ".join(" -- ".join(f"p[{node + 1}]" for node in row) for row in rows) + "]"


class _Writer:
    def __init__(self, job, units):
        self.job, self.units = job, units

    def lines(self):
        job, (unit, size) = self.job, self.units["length"]
        yield f'title "A random {job.kind}{f": {job.flaw.name}" if job.flaw else ""}"'
        yield "use std.sections"
        yield f"let centre = {self.quantity(job.centre, 'length')}"
        yield f"node p = [{', '.join(map(_numbers, job.points / size))}] {unit}"
        for group in job.members:
            attributes = self.attributes(section=self.section(group.section), **group.attributes)
            yield f"{group.kind} {group.name}: {_runs(group.ends)} {{ {attributes} }}"
        yield from map(self.faces, job.faces)
        for nodes, axes in job.supports:
            yield f"support p[{(nodes + 1).tolist()}]: {axes}"
        if job.chamber:
            air = self.attributes(
                pressure=Quantity(job.chamber.pressure, "pressure"), sealed=job.chamber.sealed
            )
            yield f"chamber air: [{', '.join(faces.name for faces in job.faces)}] {{ {air} }}"
        if job.prestress:
            yield f"prestress {job.prestress[0]}: {self.quantity(job.prestress[1], 'force')}"
        else:
            yield "formfind under dead" if job.found_under_weight else "formfind"
        yield from self.loads()
        yield from self.stages()
        for name, factors in job.combos.items():
            yield f"combo {name} = {' + '.join(f'{factor} * {load}' for load, factor in factors.items())}"

    def quantity(self, value, dimension):
        unit, size = self.units[dimension]
        return f"{_numbers(np.divide(value, size))} {unit}"

    def attributes(self, **values):
        def written(value):
            if isinstance(value, Quantity):
                return self.quantity(*value)
            return str(value).lower() if isinstance(value, bool) else value

        return ", ".join(f"{name} = {written(value)}" for name, value in values.items())

    def section(self, section):
        steel = self.attributes(
            E=Quantity(section.modulus, "modulus"),
            nu=POISSON,
            density=Quantity(section.density, "density"),
            alpha=f"{STEEL_EXPANSION} K^-1",
        )
        sizes = ", ".join(self.quantity(size, "size") for size in (section.diameter, section.wall) if size)
        return f"{'tube' if section.wall else 'rod'}({sizes}, material({steel}))"

    def faces(self, faces):
        if not (fabric := faces.fabric):
            return f"panel {faces.name}: {_runs(faces.corners)} {{ mass = {self.quantity(faces.mass, 'per area')} }}"
        material = self.attributes(
            **{
                f"{way}_stiffness": Quantity(getattr(fabric, way), "per width")
                for way in ("warp", "weft", "shear")
            },
            nu=fabric.nu,
            area_mass=Quantity(fabric.mass, "per area"),
            alpha=f"{fabric.expansion} K^-1",
        )
        attributes = self.attributes(
            material=f"material({material})",
            prestress=Quantity(faces.prestress, "per width"),
            warp="(.x - centre.x, .y - centre.y, 0)" if faces.warp is None else _numbers(faces.warp),
        )
        return f"membrane {faces.name}: {_runs(faces.corners)} {{ {attributes} }}"

    def loads(self):
        job, roof = self.job, self.job.faces[0].name
        used = {load for factors in job.combos.values() for load in factors}
        yield "load dead { self_weight }"
        if "snow" in used:
            yield f'load snow {{ area {roof}: {self.spread(job.snow)} * down {{ on = "plan" }} }}'
        if "wind" in used:
            yield f"load wind {{ pressure {roof}: {self.spread(job.wind)} }}"
        if "heat" in used:
            warmed = [("members", job.heat), *((faces.name, job.heat) for faces in job.cloths)]
            warmed += [("air", job.gas_heat)] if job.gas_heat else []
            rises = "; ".join(f"temperature {name}: {self.quantity(rise, 'heat')}" for name, rise in warmed)
            yield f"load heat {{ {rises} }}"

    def spread(self, load):
        level, slope = self.quantity(load.level, "pressure"), self.quantity(load.slope, "slope")
        return f"({level} + dot({slope}, .position - centre))"

    def stages(self):
        for before, stage in zip([None, *self.job.stages], self.job.stages, strict=False):
            steps = [] if before or self.job.found_under_weight else ["apply dead"]
            steps += [f"add {name}" for name in stage.add]
            if stage.shorten:
                steps.append(f"shorten {stage.shorten[0]}: {self.quantity(stage.shorten[1], 'size')}")
            if stage.jack:
                name, ratio = stage.jack
                steps.append(f"jack {name}: {ratio} * ({name}.force under {before.name})")
            yield f"stage {stage.name} {{ {'; '.join(steps)} }}"
