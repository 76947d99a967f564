"""Cutting patterns as a drawing: each on its own roll, one below another."""

import math
from collections.abc import Callable, Mapping
from itertools import count

import numpy as np

from tensodsl.exchange.write.drawing import MILLIMETRES, Drawing, Line, Text
from tensodsl.exchange.write.dxf import dxf_text
from tensodsl.exchange.write.key_plan import ARROW, key_plan
from tensodsl.exchange.write.svg import svg_text
from tensodsl.geometry.curves import distances_along, enclosed, nearest
from tensodsl.ir.arrays import Floats
from tensodsl.ir.patterns import Fitting, FlatPanel, Pattern, Side

WRITERS: dict[str, Callable[[Drawing], str]] = {".dxf": dxf_text, ".svg": svg_text}
_LAYERS = {
    "ROLL": "gray", "CUT": "black", "SEAM": "blue", "LABEL": "black",
    "WARP": "green", "NEIGHBOUR": "magenta", "MATCH": "red",
}  # fmt: skip
_MARK_SPACING = 1.0  # m, at most
_LARGEST_LABEL = 0.15  # m
_MORE_LAYERS = {"DIMENSION": "gray", "PATCH": "green"}  # a drawing has them only if it uses them
_INITIALS = {"patch": "R", "pocket": "S"}


def panel_label(number: int) -> str:
    return f"P{number + 1}"


def piece_labels(pattern: Pattern) -> list[str]:
    """Of the panels, and then of the fittings."""
    counts = {kind: count(1) for kind in _INITIALS}
    fittings = [f"{_INITIALS[one.kind]}{next(counts[one.kind])}" for one in pattern.fittings]
    return [*map(panel_label, range(len(pattern.panels))), *fittings]


def pattern_drawing(patterns: Mapping[str, Pattern]) -> Drawing:
    drawing, top = Drawing(_LAYERS), 0.0
    for row, (name, pattern) in enumerate(patterns.items()):
        length, width = pattern.roll_length, pattern.roll_width
        top -= 1.3 * width if row else 0
        outline = np.array([[0, 0], [length, 0], [length, width], [0, width]])
        title = f"{name}: roll {width * 1000:.0f} x {length * 1000:.0f} mm, outside face up"
        height = min(width / 15, length / len(title))
        centre = np.array([height * len(title) / 2, width + 1.5 * height])
        roll = Drawing(_LAYERS, [Line("ROLL", outline, True)], [Text("ROLL", title, centre, height)])
        for piece in (roll, *_pieces(pattern, f"{name} " if len(patterns) > 1 else "")):
            drawing.add(piece, np.array([0, top]))
        if pattern.annotations.key_plan:
            drawing.add(key_plan(name, pattern, piece_labels(pattern)), np.array([0, top - 0.2 * width]))
            top = float(drawing.bounds()[0][1])
    return drawing


def piece_drawings(patterns: Mapping[str, Pattern]) -> dict[str, Drawing]:
    """One for each piece, with its corner at the origin, and one for each key plan. The keys can name files."""
    drawings = {}
    for name, pattern in patterns.items():
        labels, is_alone = piece_labels(pattern), len(patterns) == 1
        stem = "" if is_alone else name.replace("[", "-").replace("]", "") + "-"
        for label, piece in zip(labels, _pieces(pattern, "" if is_alone else f"{name} "), strict=True):
            outline = piece.lines[0].points
            drawings[stem + label] = sheet = Drawing(_LAYERS)
            sheet.add(piece, -outline.min(axis=0))
            if pattern.annotations.dimensions:
                _draw_overall_dimensions(sheet, *np.ptp(outline, axis=0))
        if pattern.annotations.key_plan:
            drawings[stem + "key_plan"] = key_plan(name, pattern, labels)
    return drawings


def _pieces(pattern: Pattern, prefix: str) -> list[Drawing]:
    """In their places on the roll. The first line of each is its outline."""
    labels, dimensions = piece_labels(pattern), pattern.annotations.dimensions
    pieces = [_panel(panel, prefix + labels[row], dimensions) for row, panel in enumerate(pattern.panels)]
    for fitting, label in zip(pattern.fittings, labels[len(pieces) :], strict=True):
        pieces.append(_fitting(fitting, prefix + label, dimensions))
        if fitting.seat is not None:
            panel, (centre, size) = pieces[fitting.panels[0]], _room(fitting.seat)
            panel.lines.append(Line("PATCH", fitting.seat, True))
            panel.texts.append(Text("PATCH", label, centre, size / 2))
    for piece in pieces:
        used = {text.layer for text in piece.texts}
        piece.layers = _LAYERS | {name: colour for name, colour in _MORE_LAYERS.items() if name in used}
    return pieces


def _labelled(cut_lines: list[Floats], label: str, centre: Floats, size: float, dimensions: bool) -> Drawing:
    drawing = Drawing(_LAYERS, [Line("CUT", line, True) for line in cut_lines])
    drawing.texts.append(
        Text("LABEL", label, centre + np.array([0, 0.3 * size]), size * min(1, 5 / len(label)))
    )
    if dimensions:
        words = " x ".join(map(_millimetres, np.ptp(cut_lines[0], axis=0)))
        drawing.texts.append(Text("DIMENSION", words, centre - np.array([0, 0.44 * size]), 0.3 * size))
    return drawing


def _warp_arrow(centre: Floats, size: float) -> Line:
    return Line("WARP", centre + size * (ARROW - [0, 0.8]))


def _panel(panel: FlatPanel, label: str, dimensions: bool) -> Drawing:
    size = min(_LARGEST_LABEL, panel.clearance / 2.5)
    drawing = _labelled(panel.cut_lines, label, panel.centre, size, dimensions)
    drawing.lines += [Line("SEAM", line, True) for line in panel.seam_lines]
    drawing.lines.append(_warp_arrow(panel.centre, size))
    for side in panel.sides:
        _draw_side(drawing, side, size / 2, panel.cut_lines[0])
    if dimensions:
        drawing.texts += [_length(side.line, 0.3, size / 2) for side in panel.sides]
        drawing.texts += [_length(line, 0.5, size / 2) for line in panel.edges]
    return drawing


def _fitting(fitting: Fitting, label: str, dimensions: bool) -> Drawing:
    centre, size = _room(fitting.cut_lines[0])
    drawing = _labelled(fitting.cut_lines, label, centre, size, dimensions)
    drawing.lines.append(_warp_arrow(centre, size))
    return drawing


def _room(outline: Floats) -> tuple[Floats, float]:
    """A point well inside, and the height of a label that fits there."""
    ends, shares = np.roll(outline, -1, axis=0), np.linspace(0, 1, 15)[1:-1]
    grid = np.stack(np.meshgrid(shares, shares), axis=2).reshape(-1, 2)
    grid = grid[np.argsort(np.abs(grid - 0.5).sum(axis=1))] * np.ptp(outline, axis=0) + outline.min(axis=0)
    room = nearest(grid, outline, ends)[0].min(axis=1)
    best = (room * enclosed(grid, outline, ends)).round(6).argmax()
    return grid[best], min(_LARGEST_LABEL, float(room[best]) / 2)


def _millimetres(length: float) -> str:
    return f"{length * MILLIMETRES:.0f}"


def _length(line: Floats, share: float, size: float) -> Text:
    """Written beside the line, that far along it."""
    places = distances_along(line)
    size = min(size, places[-1] / 6)
    point, inward = _station(line, places, share * places[-1])
    return Text(
        "DIMENSION", _millimetres(places[-1]), point + 1.4 * size * inward, 0.8 * size, _upright(inward)
    )


def _draw_overall_dimensions(sheet: Drawing, length: float, width: float) -> None:
    gap = min(_LARGEST_LABEL, max(length, width) / 15)
    for size, order, degrees in (length, [0, 1], 0), (width, [1, 0], 90):
        bracket = np.array([[0, -gap / 3], [0, -gap], [size, -gap], [size, -gap / 3]])
        sheet.lines.append(Line("DIMENSION", bracket[:, order]))
        centre = np.array([size / 2, -1.5 * gap])[order]
        sheet.texts.append(Text("DIMENSION", _millimetres(size), centre, gap / 2, degrees))


def _upright(normal: Floats) -> float:
    """The angle in degrees of text that runs across this direction."""
    return (math.degrees(math.atan2(normal[1], normal[0])) % 180) - 90


def _draw_side(drawing: Drawing, side: Side, size: float, outline: Floats) -> None:
    """The marks divide both sides of a seam alike. One is doubled, so that a panel cannot go in end for end."""
    places = distances_along(side.line)
    length = places[-1]
    size = min(size, length / 4)
    spaces = max(2, math.ceil(length / _MARK_SPACING - 1e-3))
    extra = length / spaces * 0.9
    marks = [*(length * np.arange(1, spaces) / spaces), extra if side.leads else length - extra]
    for place in marks:
        point, inward = _station(side.line, places, place)
        mark = np.array([point, point + 0.6 * size * inward])
        if enclosed(mark, outline, np.roll(outline, -1, axis=0)).any():  # and not in a cut-out
            drawing.lines.append(Line("MATCH", mark))
    point, inward = _station(side.line, places, length / 2)
    centre = point + 1.4 * size * inward
    drawing.texts.append(Text("NEIGHBOUR", panel_label(side.neighbour), centre, size, _upright(inward)))


def _station(line: Floats, places: Floats, place: float) -> tuple[Floats, Floats]:
    """The point at that distance along a line, and the unit normal on its left."""
    row = int(np.searchsorted(places, place)) - 1
    along = (line[row + 1] - line[row]) / (places[row + 1] - places[row])
    return line[row] + (place - places[row]) * along, along[::-1] * [-1, 1]
