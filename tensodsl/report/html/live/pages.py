"""The shell, and the frames that it shows: a drawing with no results, or a whole report."""

from collections.abc import Sequence
from typing import Any

from tensodsl.diagnostics import Diagnostic
from tensodsl.language.draft import Draft
from tensodsl.language.spec import Spec
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.html.blocks import diagnostics_html, section_html
from tensodsl.report.html.live.layers import drawn_loads, local_axes, part_layers, solved_loads
from tensodsl.report.html.page import asset, view_scripts
from tensodsl.report.html.scene import drawing_data, scene_data
from tensodsl.report.model import Report
from tensodsl.report.sections.states import supported_nodes


def shell_page() -> str:
    return _page(
        f'{asset("live/shell.html")}<script type="module">{asset("live/shell.js")}</script>', "shell"
    )


def report_frame(report: Report, outcome: Outcome) -> str:
    model, scene = outcome.spec.model, None
    if model.count("node"):
        scene = scene_data(outcome) | part_layers(model, outcome.diagnostics)
        scene |= local_axes(outcome.solution.structure) | {"loads": solved_loads(outcome), "isSolved": True}
    return _frame(scene, diagnostics_html(outcome.diagnostics) + "".join(map(section_html, report.sections)))


def drawing_frame(drawn: Spec | Draft | None, diagnostics: Sequence[Diagnostic]) -> str:
    scene = None
    if drawn and drawn.model.count("node"):
        scene = _drawing(drawn) | part_layers(drawn.model, diagnostics)
    return _frame(scene, diagnostics_html(diagnostics))


def _drawing(drawn: Spec | Draft) -> dict[str, Any]:
    model = drawn.model
    if isinstance(drawn, Spec):
        supported = supported_nodes(drawn.structure)
        loads = drawn_loads(drawn)
        axes = local_axes(drawn.structure)
    else:
        supported, loads, axes = drawn.supported, {}, {}
    note = f"The shape is as {'drawn' if model.found is None else 'found'}, with no results."
    groups = {"Drawing": "Overview"} | dict.fromkeys(loads, "Load states")
    cases = [{"group": group, "name": name, "note": note, "fields": {}} for name, group in groups.items()]
    return (
        drawing_data(model, drawn.options, model.positions, supported)
        | axes
        | {"cases": cases, "loads": loads}
    )


def _frame(scene: dict[str, Any] | None, report: str) -> str:
    if scene is None:
        return _page(f"<main>{report}</main><script>frameElement?.onready()</script>", "frame")
    scripts = view_scripts(scene, asset("live/layers.js") + asset("live/frame.js"))
    return _page(
        f"{asset('live/frame.html')}<main>{asset('assets/view.html')}{report}</main>{scripts}", "frame"
    )


def _page(body: str, kind: str) -> str:
    style = "".join(map(asset, ("assets/page.css", "assets/view.css", "live/live.css")))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>tns view</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f'<style>{style}</style></head><body class="{kind}">{body}</body></html>\n'
    )
