"""`tns export`"""

import argparse
from pathlib import Path

from tensodsl import __version__
from tensodsl.cli.arguments import EXPORT_FLAGS, EXPORT_UNITS
from tensodsl.cli.collector import collect_as_usual
from tensodsl.cli.output import (
    OutputError,
    check_writable,
    print_diagnostics,
    report_failure,
    say,
    write_bytes,
)
from tensodsl.cli.progress import progress_bar
from tensodsl.diagnostics import Error, listed, one_of, printable
from tensodsl.exchange.write import dxf, gltf, obj, rhino, svg, views, vtu
from tensodsl.exchange.write.opensees import opensees_script
from tensodsl.language.spec import Spec
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.csv_table import csv_text
from tensodsl.report.export.opensees import Script
from tensodsl.report.export.scene import CannotExport, Export, scene_of
from tensodsl.report.export.tables import named_table
from tensodsl.sources import bundled, read_source
from tensodsl.store.results import users_store
from tensodsl.study.optimum import solved

_WRITERS = {
    ".dxf": dxf.scene_dxf,
    ".3dm": rhino.scene_3dm,
    ".obj": obj.scene_obj,
    ".vtu": vtu.scene_vtu,
    ".gltf": gltf.scene_gltf,
    ".glb": gltf.scene_glb,
}


def execute(options: argparse.Namespace) -> int:
    suffix = Path(options.out).suffix.lower()
    check_writable(options.out, options.spec)
    _check_flags(options, suffix)
    try:
        with bundled():
            with progress_bar("building the model") as progress:
                store = users_store(options.store)
                spec = Spec(read_source(options.spec), dict(options.set), keeping=store.keeping)
                if spec.design.variables:
                    collect_as_usual()
                outcome, _ = solved(spec, dict(options.set), progress, options.jobs, options.scheduler, store)
            print_diagnostics(outcome.diagnostics)
            _write(_chosen(outcome, options), options, suffix)
    except Error as failure:
        return report_failure(failure, None)
    if failed := [f"`{name}`" for name in outcome.failed_goals]:
        say(printable(f"warning: {options.out} is written, but these goals fail: {listed(failed)}"))
    return 0 if outcome.ok else 1


def _check_flags(options: argparse.Namespace, suffix: str) -> None:
    if suffix not in EXPORT_FLAGS:
        endings = ", ".join(EXPORT_FLAGS)
        raise OutputError(f"cannot tell the format of {options.out}: end its name with {endings}")
    for flag in ("scale", "unit", "view", "table"):
        if getattr(options, flag) is not None and flag not in EXPORT_FLAGS[suffix]:
            takers = [other for other, flags in EXPORT_FLAGS.items() if flag in flags]
            raise OutputError(f"--{flag} is for {listed(takers, most=len(takers))}, not for {suffix}")
    if options.scale is not None and options.state is None:
        raise OutputError("--scale needs --state, as the reference state has no displacements")


def _chosen(outcome: Outcome, options: argparse.Namespace) -> Export:
    spec, name = outcome.spec, options.state
    states = {key: one.state for key, one in spec.histories.recordings.items()} | outcome.solution.states
    if name in spec.histories.recordings and Path(options.out).suffix.lower() != ".py":
        raise OutputError(printable(f"`{name}` is a time history, and only a static state can be exported"))
    if name in outcome.solution.earthquakes.found:
        raise OutputError(
            printable(f"`{name}` has a response spectrum, and only a static state can be exported")
        )
    if name is not None and name not in states:
        hint = one_of(name, states) or "it has none"
        raise OutputError(printable(f"the spec solves no state `{name}`: {hint}"))
    unit = options.unit or spec.options.length_unit
    return Export(outcome, states.get(name), unit if unit in EXPORT_UNITS else "m")


def _write(export: Export, options: argparse.Namespace, suffix: str) -> None:
    try:
        write_bytes(options.out, _content(export, options, suffix))
    except (CannotExport, ImportError, OSError) as failure:
        raise OutputError(printable(f"cannot write {options.out}: {failure}")) from None


def _content(export: Export, options: argparse.Namespace, suffix: str) -> bytes:
    if suffix == ".csv":
        table = named_table(export, options.table or "members")
        for limit in table.limits:
            say(printable(f"note: {limit}"))
        return csv_text(table.columns).encode()
    if suffix == ".xlsx":
        from tensodsl.report.export.workbook import workbook  # its library is slow to load

        return workbook(export, __version__)
    if suffix == ".py":
        script = Script(export)
        for note in script.notes():
            say(f"warning: in the script, {note}")
        return opensees_script(script.constants())
    scene = scene_of(export, 1.0 if options.scale is None else options.scale)
    if suffix == ".svg":
        return svg.svg_text(views.view_drawing(scene, options.view or "plan")).encode()
    return _WRITERS[suffix](scene)
