"""The ponds of each load state that has a `pond`."""

from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import measure
from tensodsl.pipeline.findings.ponds import pond_place
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Note, Section, Style


def pond_section(outcome: Outcome, style: Style) -> Section:
    spec, options = outcome.spec, outcome.spec.options
    states = {name: state for name, state in outcome.solution.equilibria().items() if state.water}
    ponds = [(name, pond) for name, state in states.items() for pond in state.ponds]
    ponds.sort(key=lambda one: not one[1].runs_away)
    force_unit = options.force_unit_for([pond.weight for _, pond in ponds])
    rows: list[list[str | Cell]] = [
        [
            name,
            spec.model.name("panel", pond.face),
            pond_place(spec, pond),
            Cell("without end", "caution")
            if pond.runs_away
            else measure(pond.depth, options.displacement_unit, 3),
            measure(pond.area, options.unit_for(d.AREA), 3),
            measure(pond.volume, options.unit_for(d.VOLUME), 3),
            measure(pond.weight, force_unit, 3),
        ]
        for name, pond in ponds
    ]
    headers = ["State", "Deepest on", "At", "Depth", "Area", "Volume", "Weight"]
    blocks = style.table(headers, "lllrrrr", rows)
    blocks += [Note(f"Under {name} no water stands.") for name, state in states.items() if not state.ponds]
    return Section("Ponds", blocks)
