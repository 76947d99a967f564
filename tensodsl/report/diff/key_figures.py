"""The figures of a JSON result that an engineer would compare between two designs."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats

Data = dict[str, Any]
Value = float | str | None

SHOWN = "Shown, in SI units"  # a topic


class Figure(NamedTuple):
    topic: str
    subject: str
    quantity: str  # empty for the one figure that tells what the subject is
    value: Value
    kind: str = ""  # which decides the unit


def key_figures(document: Data) -> list[Figure]:
    """Raises LookupError, TypeError, ValueError or AttributeError for what is not a result."""
    figures = [Figure("Params", name, "", str(text)) for name, text in document.get("params", {}).items()]
    if "mass" in document:
        for topic in (
            _goals,
            _model,
            _groups,
            _tuning,
            _stages,
            _states,
            _membranes,
            _buckling_and_modes,
            _histories,
            _shown,
        ):
            figures += topic(document)
    return [one._replace(subject=str(one.subject), value=_known(one.value)) for one in figures]


def node_positions(document: Data) -> dict[str, Floats]:
    nodes = document.get("nodes", {"names": [], "positions": []})
    return dict(zip(nodes["names"], _vectors(nodes["positions"]), strict=True))


def _known(value: Value) -> Value:
    if value is None or isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else None


def _vectors(values: Any) -> Floats:
    return np.array(values, float).reshape(-1, 3)


def _greatest(values: Any) -> float:
    """NaN if none is known."""
    return float(np.fmax.reduce(np.array(values, float), axis=None, initial=np.nan))


def _least(values: Any) -> float:
    return -_greatest(-np.array(values, float))


def _longest(vectors: Any) -> float:
    return _greatest(np.hypot.reduce(_vectors(vectors), axis=1))


def _word(truth: bool | None) -> str:
    return "not checked" if truth is None else "yes" if truth else "no"


def _goals(document: Data) -> Iterator[Figure]:
    for name, goal in document["goals"].items():
        yield Figure("Goals", name, "", "holds" if goal["ok"] else "FAILS")
        yield Figure("Goals", name, "margin", goal["margin"], "share")
        if goal["margin"] is None:
            yield Figure("Goals", name, "value, SI", goal["value"])


def _model(document: Data) -> Iterator[Figure]:
    positions, reference = _vectors(document["nodes"]["positions"]), document["reference"]
    for name in ("nodes", "members", "membranes"):
        yield Figure("Model", "count", name, len((document.get(name) or {"names": []})["names"]))
    for axis, along in zip("xyz", positions.T, strict=True):
        yield Figure("Model", "size", axis, _greatest(along) - _least(along), "length")
    yield Figure("Model", "size", "covered area", document["covered_area"], "area")
    masses = {"panels": 0.0} | document["mass"]
    for name in ("total", *(part for part in masses if masses[part] and part != "total")):
        yield Figure("Model", "mass", name.replace("_", " "), masses[name], "mass")
    for name in ("self_stresses", "mechanisms"):
        yield Figure("Model", "reference", name.replace("_", "-"), reference[name])
    yield Figure("Model", "reference", "stable", _word(reference["stable"]))
    yield Figure("Model", "reference", "peak reaction", _longest(reference["reactions"]), "force")
    if moments := reference.get("reaction_moments"):
        yield Figure("Model", "reference", "peak reaction moment", _longest(moments), "moment")
    if made := reference.get("made_shape"):
        yield Figure("Model", "shape to make", "peak offset", _longest(made["offsets"]), "displacement")
    yield Figure("Model", "search", "objective, SI", (document.get("optimization") or {}).get("objective"))


def _tuning(document: Data) -> Iterator[Figure]:
    if tuning := document.get("tuning"):
        for member, change in zip(tuning["members"], tuning["changes"], strict=True):
            yield Figure(
                "Tuning", document["members"]["names"][member], "change of length", change, "displacement"
            )


def _stages(document: Data) -> Iterator[Figure]:
    earlier = "the reference state"
    for stage in document.get("stages", []):
        name, jacks = stage["name"], stage["jacks"]
        rows: list[tuple[str, Value, str]] = [
            ("", f"after {earlier}", ""),
            *_extremes("force", _present(document["states"][name], "forces", "members"), "force"),
            *_extremes("stroke", jacks["strokes"], "displacement"),
            *_extremes("force of jacks", jacks["jacked_to"], "force"),
        ]
        yield from (Figure("Stages", name, *row) for row in rows)
        earlier = name


def _present(state: Data, key: str, kind: str) -> Floats:
    """With NaN for what is absent."""
    values = np.array((state[kind] if kind == "membranes" else state)[key], float)
    values[state["absent"][kind] if "absent" in state else []] = np.nan
    return values


def _groups(document: Data) -> Iterator[Figure]:
    members, states = document["members"], document["states"].values()
    masses, lengths = (np.array(members[key], float) for key in ("masses", "rest_lengths"))
    prestress = np.array(document["reference"]["forces"], float)
    forces = np.array([_present(state, "forces", "members") for state in states]).reshape(
        len(states), len(prestress)
    )
    stresses = np.full(forces.shape, np.nan)
    if document.get("beams") and states:
        stresses[:, document["beams"]["members"]] = np.array([s["beams"]["von_mises"] for s in states], float)
    moments = np.full(len(prestress), np.nan)
    if bent := document["reference"].get("beams"):
        beams, stresses = document["beams"]["members"], np.vstack([stresses, moments])
        moments[beams], stresses[-1, beams] = np.array([bent["moment"], bent["von_mises"]], float)
    for name, group in document["groups"].items():
        own = group["members"]
        rows: list[tuple[str, Value, str]] = [
            ("", str(group["kind"]), ""),
            ("count", len(own), ""),
            ("section", ", ".join(sorted(set(filter(None, group["sections"])))) or None, ""),
            ("mass", masses[own].sum(), "mass"),
            ("cut length", lengths[own].sum(), "length"),
            *_extremes("prestress", prestress[own], "force"),
            *_extremes("force", group.get("force_range") or forces[:, own], "force"),
            ("reference moment", _greatest(moments[own]), "moment"),
            ("von Mises", _greatest(stresses[:, own]), "stress"),
        ]
        yield from (Figure("Groups", name, *row) for row in rows)


def _extremes(quantity: str, values: Any, kind: str) -> list[tuple[str, float, str]]:
    return [(f"least {quantity}", _least(values), kind), (f"greatest {quantity}", _greatest(values), kind)]


def _states(document: Data) -> Iterator[Figure]:
    for name, state in document["states"].items():
        for quantity, value, kind in (
            ("", " + ".join(f"{factor:g} {case}" for case, factor in sorted(state["loads"].items())), ""),
            *((f"load {axis}", part, "force") for axis, part in zip("xyz", state["total_load"], strict=True)),
            ("stable", _word(state["stable"]), ""),
            ("peak displacement", _longest(_present(state, "displacements", "nodes")), "displacement"),
            ("peak reaction", _longest(state["reactions"]), "force"),
            ("slack cables", sum(state["slack"]), ""),
            ("from stage", None if state.get("stage") == name else state.get("stage"), ""),
            ("settled", "yes" if state.get("settled") else None, ""),
            ("absent members", len(state["absent"]["members"]) if "absent" in state else 0, ""),
            (
                "one-way supports in contact",
                sum(state["one_way"]["closed"]) if "one_way" in state else None,
                "",
            ),
        ):
            yield Figure("Load states", name, quantity, value, kind)


def _membranes(document: Data) -> Iterator[Figure]:
    if not document.get("membranes"):
        return
    owners = np.array([re.split(r"[\[@]", name)[0] for name in document["membranes"]["names"]])
    reference, states = document["reference"]["membranes"], document["states"].values()
    loaded = {
        key: np.array([_present(state, key, "membranes") for state in states]).reshape(
            len(states), len(owners)
        )
        for key in ("n1", "n2", "wrinkled_area", "pond_depth")
    }
    prestress = np.array([reference["n1"], reference["n2"]], float)
    for name in dict.fromkeys(owners.tolist()):
        own = owners == name
        yield Figure("Membranes", name, "", "membrane")
        for quantity, value, kind in (
            *_extremes("prestress", prestress[:, own], "line force"),
            ("least n2", _least(loaded["n2"][:, own]), "line force"),
            ("greatest n1", _greatest(loaded["n1"][:, own]), "line force"),
            ("wrinkled area", _greatest(np.nansum(loaded["wrinkled_area"][:, own], axis=1)), "area"),
            ("pond depth", _greatest(loaded["pond_depth"][:, own]), "displacement"),
        ):
            yield Figure("Membranes", name, quantity, value, kind)


def _buckling_and_modes(document: Data) -> Iterator[Figure]:
    for name, found in document.get("buckling", {}).items():
        yield Figure("Buckling", name, "global factor", found["factor"])
        yield Figure("Buckling", name, "member factor", found["member_factor"])
    is_taken = any(modes["state"] == "reference" for modes in document.get("modes", []))
    for modes in document.get("modes", []):
        state = modes["state"] or ("(reference)" if is_taken else "reference")
        for number, frequency in enumerate(modes["frequencies"], 1):
            yield Figure("Vibration", state, f"mode {number}", frequency, "frequency")


def _histories(document: Data) -> Iterator[Figure]:
    peaks = [
        ("displacements", "peak displacement on one axis", "displacement"),
        ("reactions", "peak reaction on one axis", "force"),
        ("forces", "peak force", "force"),
        ("n1", "peak n1", "line force"),
    ]
    for part, topic in ("histories", "Time histories"), ("response_spectra", "Response spectra"):
        for name, ranges in document.get(part, {}).items():
            for key, quantity, kind in peaks:
                if ranges[key]:
                    peak = _greatest(np.abs(np.array(ranges[key]["peak"], float)))
                    yield Figure(topic, name, quantity, peak, kind)
            if spectra := ranges.get("spectra"):
                yield Figure(topic, name, "least share of the mass", min(one["covered"] for one in spectra))


def _shown(document: Data) -> Iterator[Figure]:
    for name, shown in document["shown"].items():
        for key, value in shown.items() if isinstance(shown, dict) else [("value", shown)]:
            if isinstance(value, int | float | str):
                yield Figure(SHOWN, name, key, _word(value) if type(value) is bool else value)
