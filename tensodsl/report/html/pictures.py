"""A picture of the structure as SVG, with no style sheet, so that the page and the PDF can both hold it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.values.options import figure
from tensodsl.report.html.markup import text
from tensodsl.report.model import Picture, Shading

_WIDTH, _MARGIN, _LEGEND = 2000, 170, 130  # in units fine enough that whole numbers do
_FONT = 32
_LETTER = 0.52 * _FONT  # the usual width of one
_MOST_LINES, _MOST_FAINT_LINES, _MOST_ARROWS, _MOST_SUPPORTS = 30_000, 5_000, 160, 400
_ARROW = 110
_INK, _SOFT, _FAINT, _ACCENT, _CLOTH = "#1c2733", "#5b6876", "#b4bdc7", "#1f5f9e", "#eef1f4"
_SHADES = 8  # on each side of zero
_COLD, _ZERO, _WARM = np.array([[20, 70, 160], [225, 218, 200], [200, 40, 20]])
_VIEWS = {  # the directions that point right and up on the page
    "plan": np.array([[1.0, 0, 0], [0, 1, 0]]),
    "front": np.array([[1.0, 0, 0], [0, 0, 1]]),
    "side": np.array([[0.0, 1, 0], [0, 0, 1]]),
    "corner": np.array([[0.8829, 0.4695, 0], [-0.2347, 0.4415, 0.866]]),  # 28° round, and 30° above the level
}


class _Sheet:
    """Places points on the page."""

    def __init__(self, picture: Picture) -> None:
        self.axes = _VIEWS[picture.view]
        flat = picture.positions @ self.axes.T
        low, extent = flat.min(axis=0), np.ptp(flat, axis=0)
        room = np.array([_WIDTH - 2 * _MARGIN, picture.height * _WIDTH - _MARGIN])
        self.scale = 1 / (float((extent / room).max()) or 1.0)
        self.height = round(extent[1] * self.scale + 1.6 * _MARGIN)
        self._origin = np.array([_WIDTH / 2, self.height - _MARGIN * 0.9])
        self._centre = low + np.array([extent[0] / 2, 0])

    def place(self, points: Floats) -> Ints:
        return np.rint(self._origin + (points @ self.axes.T - self._centre) * self.scale * [1, -1]).astype(
            int
        )


def picture_svg(picture: Picture) -> str:
    sheet = _Sheet(picture)
    dots = sheet.place(picture.positions)
    parts = [
        *_faces(picture, dots),
        *_members(picture, dots),
        _supports(dots[picture.supports]),
        *_triad(sheet),
    ]
    if picture.arrows is not None and picture.arrows.any():
        parts.append(_arrows(picture.arrows, dots, sheet))
    if picture.dimensioned is not None:
        parts += _dimensions(picture, picture.dimensioned, dots, sheet)
    parts += _labels(picture, sheet)
    if picture.shading:
        parts += _legend(picture.shading, sheet.height, _opacity(picture) if picture.shading.on_faces else 1)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="picture" role="img" aria-label="{text(picture.caption)}" '
        f'viewBox="0 0 {_WIDTH} {sheet.height + (_LEGEND if picture.shading else 0)}" font-size="{_FONT}" '
        f'stroke-linecap="round" stroke-linejoin="round">{"".join(parts)}</svg>'
    )


def _lines(ends: Ints, colour: str, width: float) -> str:
    ends = ends.reshape(-1, 4)
    course = "M%d %d %d %d" * len(ends) % tuple(ends.ravel().tolist())
    return course and f'<path d="{course}" fill="none" stroke="{colour}" stroke-width="{width:.2g}"/>'


def _words(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{_INK}"{more}>{text(words)}</text>'


def _sample(count: int, most: int) -> Ints:
    """All, or as many as can be told apart. They are picked at random, as a stride would follow a mesh's rows."""
    return (
        np.arange(count)
        if count <= most
        else np.sort(np.random.default_rng(0).choice(count, most, replace=False))
    )


def _colour(shade: int) -> str:
    red, green, blue = _ZERO + ((_WARM if shade > 0 else _COLD) - _ZERO) * abs(shade) // _SHADES
    return f"#{red:02x}{green:02x}{blue:02x}"


def _shades(values: Floats) -> Floats:
    return np.rint(_SHADES * values / (np.nanmax(np.abs(values)) or 1.0))


def _by_shade(shading: Shading | None, on_faces: bool, count: int) -> Iterator[tuple[int | None, Ints]]:
    """The elements with no value first, and the greatest values last, so that they lie on top."""
    if shading is None or shading.on_faces != on_faces:
        yield None, _sample(count, _MOST_FAINT_LINES if shading else _MOST_LINES)
        return
    shades = _shades(shading.values)
    for shade in (None, *sorted(range(-_SHADES, _SHADES + 1), key=abs)):
        ids = np.flatnonzero(np.isnan(shades) if shade is None else shades == shade)
        yield shade, ids[_sample(len(ids), max(_MOST_ARROWS, _MOST_LINES * len(ids) // count))]


def _opacity(picture: Picture) -> float:
    """Arrows need a pale ground."""
    return 1 if picture.arrows is None else 0.5


def _faces(picture: Picture, dots: Ints) -> Iterator[str]:
    for shade, ids in _by_shade(picture.shading, True, len(picture.faces.sizes)):
        faces = picture.faces.take(ids)
        for size in np.unique(faces.sizes).tolist():
            corners = dots[faces.take(np.flatnonzero(faces.sizes == size)).corners].reshape(-1, size, 2)
            x, y = corners[..., 0], corners[..., 1]
            is_reversed = (x * np.roll(y, 1, axis=1) - y * np.roll(x, 1, axis=1)).sum(axis=1) < 0
            corners[is_reversed] = corners[is_reversed, ::-1]  # or the two sides of a fold would cancel
            course = ("M" + "%d %d " * size + "Z") * len(corners) % tuple(corners.ravel().tolist())
            fill, stroke = (_CLOTH, _FAINT) if shade is None else (_colour(shade), "#fff")
            yield f'<path d="{course}" fill="{fill}" fill-opacity="{_opacity(picture)}" stroke="{stroke}" stroke-width=".8"/>'


def _members(picture: Picture, dots: Ints) -> Iterator[str]:
    count = len(picture.members)
    width = float(np.clip(70 / np.sqrt(count or 1), 1, 3))
    is_faint = picture.shading is not None or picture.arrows is not None
    for shade, ids in _by_shade(picture.shading, False, count):
        for is_stiff in (False, True):
            ends = dots[picture.members[ids[picture.is_stiff[ids] == is_stiff]]]
            if shade is None:
                colour = _FAINT if is_faint else _ACCENT if is_stiff else _SOFT
                yield _lines(ends, colour, width * (2.2 if is_stiff else 1))
            else:
                yield _lines(ends, _colour(shade), width * (2 + 2 * abs(shade) / _SHADES))


def _supports(dots: Ints) -> str:
    dots = dots[_sample(len(dots), _MOST_SUPPORTS)]
    size = 14 if len(dots) < 50 else 7
    course = "".join(f"M{x} {y}l{size} {size * 1.5}h{-2 * size}Z" for x, y in dots.tolist())
    return course and f'<path d="{course}" fill="{_SOFT}"/>'


def _triad(sheet: _Sheet) -> Iterator[str]:
    origin = np.array([30, 110])
    for name, way in zip("xyz", sheet.axes.T * [1, -1], strict=True):
        if way.any():
            yield _lines(np.array([origin, origin + 60 * way], int), _SOFT, 2)
            x, y = origin + 60 * way + 18 * way / np.linalg.norm(way)
            yield _words(x, y + _FONT / 4, name)


def _arrows(forces: Floats, dots: Ints, sheet: _Sheet) -> str:
    """Each ends at its node if it points down the page, and starts there if it points up."""
    sizes = np.linalg.norm(forces, axis=1)
    nodes = np.flatnonzero(sizes > 0.02 * sizes.max())
    nodes = np.union1d(nodes[_sample(len(nodes), _MOST_ARROWS)], [sizes.argmax()])
    shafts = forces[nodes] @ sheet.axes.T * [1, -1] * (_ARROW / sizes.max())
    tips = dots[nodes] + shafts * (shafts[:, 1:] < 0)
    lengths = np.linalg.norm(shafts, axis=1, keepdims=True)
    back = shafts * np.minimum(0.5, 16 / np.maximum(lengths, 1))
    across = 0.4 * back[:, ::-1] * [1, -1]
    tails = np.concatenate([tips - shafts, tips - back + across, tips - back - across])
    return _lines(np.rint(np.stack([tails, np.tile(tips, (3, 1))], axis=1)).astype(int), _INK, 2.4)


def _dimensions(picture: Picture, nodes: Ints, dots: Ints, sheet: _Sheet) -> Iterator[str]:
    """Below and to the left: a chain through those of the nodes that leave room for a number, and the whole."""
    for side, values in enumerate(sheet.axes @ picture.positions.T):
        first, last, room = int(values.argmin()), int(values.argmax()), 6 * _LETTER / sheet.scale
        chain = [first]
        for node in sorted(nodes.tolist(), key=lambda node: values[node]):
            if values[node] - values[chain[-1]] > room and values[last] - values[node] > room:
                chain.append(node)
        if dots[first, side] == dots[last, side]:
            continue
        for tier, stops in enumerate(dict.fromkeys([(*chain, last), (first, last)])):
            offset = 75 + 55 * tier
            at = dots[:, 1].max() + offset if side == 0 else dots[:, 0].min() - offset + 20
            along = dots[list(stops), side]
            marks = [[along[0], at, along[-1], at], *([x, at - 14, x, at + 14] for x in along)]
            yield _lines(np.array(marks)[:, [1, 0, 3, 2] if side else [0, 1, 2, 3]], _INK, 1.6)
            for start, end in pairwise(stops):
                middle = (dots[start, side] + dots[end, side]) / 2
                words = f"{values[end] - values[start]:.3f}"
                turned = f' transform="rotate(-90 {at - 10} {middle:.0f})"'
                yield _words(at - 10, middle, words, more=turned) if side else _words(middle, at - 10, words)


def _labels(picture: Picture, sheet: _Sheet) -> Iterator[str]:
    """Each on a leader, at the nearest place that is free. One that finds none is left out."""
    taken: list[tuple[float, float, float]] = []  # left, right, base line
    for point, name in picture.labels:
        (x, y), width = sheet.place(point).tolist(), len(name) * _LETTER + 12
        sides = (1, -1) if x >= _WIDTH / 2 else (-1, 1)
        for rise, side in (
            (rise, side)
            for rise in (26, 66, 106, -50)
            for side in sides[:: 1 if 300 < x < _WIDTH - 300 else -1]
        ):
            left, base = x + 24 if side > 0 else x - 24 - width, y - rise
            is_free = all(left > b or left + width < a or abs(base - c) > _FONT + 4 for a, b, c in taken)
            if is_free and left > 0 and left + width < _WIDTH and base > _FONT:
                taken.append((left, left + width, base))
                yield _lines(np.array([x, y, x + 24 * side, base]), _INK, 1.4)
                yield f'<circle cx="{x}" cy="{y}" r="5" fill="{_INK}"/>'
                yield f'<path d="M{left:.0f} {base + 8}h{width:.0f}v-{_FONT + 4}H{left:.0f}" fill="#fff" opacity=".8"/>'
                yield _words(left + width / 2, base, name)
                break


def _legend(shading: Shading, top: int, opacity: float) -> Iterator[str]:
    least, most = float(np.nanmin(shading.values)), float(np.nanmax(shading.values))
    first, last = _shades(np.array([least, most])).astype(int).tolist()
    left, width = _WIDTH / 2 - 300, 600 / (last - first + 1)
    for place, shade in enumerate(range(first, last + 1)):
        fill = f'fill="{_colour(shade)}" opacity="{opacity}"'
        yield f'<rect x="{left + place * width:.1f}" y="{top}" width="{width:.1f}" height="36" {fill}/>'
    rounding = 1e-9 * max(abs(least), abs(most))
    for x, value, anchor in ((left - 14, least, "end"), (left + 614, most, "start")):
        yield _words(x, top + 28, figure(value if abs(value) > rounding else 0), anchor)
    yield _words(_WIDTH / 2, top + 80, shading.label)
