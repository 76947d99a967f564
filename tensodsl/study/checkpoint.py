"""The scores of a search in a file, from which a later run resumes.

Its `inputs` digest covers what the user wrote, and must match. Its `fingerprint` also covers the version and the
stdlib. Where only that differs, a few of the saved designs are solved again to see that their scores still hold.
"""

import base64
import hashlib
import json
import math
import time
import zlib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from tensodsl.diagnostics import Diagnostic, Source, Span, SpecError, error, plural, reason, warning
from tensodsl.ir.designs import Design, Score
from tensodsl.language.evaluation.imports import source_of
from tensodsl.sources import bundled, replace_file
from tensodsl.study.candidates import Candidates
from tensodsl.study.score_cache import ScoreCache
from tensodsl.syntax.parser import parse
from tensodsl.syntax.statements import Use

_FORMAT, _VERSION = "tensodsl checkpoint", 1
_LEAST_PAUSE = 5.0  # s between writes
_PAUSE_PER_WRITE = 20  # so that a large file takes a small share of the time
_WITHOUT_INPUTS = "0.1.0"  # the release whose checkpoints have only a fingerprint
_SAME_SCORE = 1e-6  # well above the solvers' tolerance
_CHANGED = "the spec, its `--set` or tensodsl has changed since this checkpoint"
_START_ANEW = "delete it or name another file, to start anew"


class Checkpoint:
    def __init__(self, path: Path, candidates: Candidates) -> None:
        self._path, self._candidates = path, candidates
        self._span = Span(Source(str(path), ""), 0, 0)
        self._specs: set[Path | None] = set()
        self._sources = list(_with_used(candidates.source, self._specs))
        self._own = [one for one in self._sources if not one.in_stdlib]
        self._origin = {
            "fingerprint": self._fingerprint(version("tensodsl"), self._sources),
            "inputs": self._fingerprint("", self._own),
        }
        self.warnings: list[Diagnostic] = []
        self._folder = Path(candidates.source.name).parent
        self._files: dict[str, str] = {}  # the digest of each table and mesh that a design has read
        self._due = 0.0

    def read(self) -> dict[Design, Score]:
        """Nothing if there is no file yet."""
        try:
            if not self._path.exists():
                return {}
            if not self._path.is_file():
                raise self._refusal("a checkpoint must be an ordinary file", "name another path")
            data = json.loads(self._path.read_bytes())
            if data["format"] != _FORMAT:
                raise ValueError
            if data["version"] != _VERSION:
                raise self._refusal(f"this checkpoint is not of version {_VERSION}")
            if self._has_other_inputs(data):
                raise self._refusal(_CHANGED)
            self._files = dict(data.get("files", {}))
            with bundled() as bundle:
                for name, digest in self._files.items():
                    if _digest(bundle.fetch(self._folder / name).data) != digest:
                        raise self._refusal(f"{name} has changed since this checkpoint")
            saved = {tuple(map(float, one["design"])): _score(one) for one in data["designs"]}
        except OSError as failure:
            raise self._refusal(f"cannot read the checkpoint: {reason(failure)}", "") from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, zlib.error):
            raise self._refusal("this file is not a checkpoint, or is damaged") from None
        if saved and data["fingerprint"] != self._origin["fingerprint"]:
            self._recheck(saved, knows_inputs="inputs" in data)
            # The saved scores are still those of the run that found them.
            self._origin = {key: data[key] for key in self._origin if key in data}
        return saved

    def _fingerprint(self, release: str, sources: list[Source]) -> str:
        settings = sorted(self._candidates.overrides.items())
        return _digest(json.dumps([release, [one.text for one in sources], settings]).encode())

    def _has_other_inputs(self, data: dict[str, Any]) -> bool:
        """For certain. A fingerprint alone cannot tell a changed spec from a changed stdlib."""
        found, inputs = str(data["fingerprint"]), data.get("inputs")
        if inputs is None:
            return self._own == self._sources and found != self._fingerprint(_WITHOUT_INPUTS, self._own)
        return bool(inputs != self._origin["inputs"])

    def _recheck(self, saved: dict[Design, Score], knows_inputs: bool) -> None:
        """Solves the first, the best and the last design again. The run always says that it believes the others."""
        designs = list(saved)
        if not all(map(self._candidates.has, designs)):
            raise self._refusal(_CHANGED)
        sample = dict.fromkeys([designs[0], min(designs, key=lambda one: saved[one].rank), designs[-1]])
        pairs = [(saved[design], self._candidates.score(design)) for design in sample]
        same_objective = all(math.isclose(a.objective, b.objective, rel_tol=_SAME_SCORE) for a, b in pairs)
        if not all(_meets_goals_alike(*pair) for pair in pairs) or (knows_inputs and not same_objective):
            raise self._refusal(_CHANGED)
        origin = "another release or standard library" + ("" if knows_inputs else ", or from another spec")
        found = "the same scores" if same_objective else "ANOTHER OBJECTIVE, so the optimum may be wrong"
        message = (
            f"this checkpoint is from {origin}: solving {plural(len(pairs), 'design')} again gave {found}"
        )
        self.warnings.append(warning(self._span, message, f"its saved scores are believed; {_START_ANEW}"))

    def write_if_due(self, score_cache: ScoreCache) -> None:
        if time.monotonic() >= self._due:
            self.write(score_cache)

    def write(self, score_cache: ScoreCache) -> None:
        began = time.monotonic()
        designs = [{"design": design, **_data(score)} for design, score in score_cache.to_save().items()]
        self._note_files()
        data = {
            "format": _FORMAT,
            "version": _VERSION,
            **self._origin,
            "files": self._files,
            "designs": designs,
        }
        try:
            replace_file(self._path, json.dumps(data, allow_nan=False).encode())
        except OSError as failure:
            raise self._refusal(f"cannot write the checkpoint: {reason(failure)}", "") from None
        ended = time.monotonic()
        self._due = ended + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (ended - began))

    def _note_files(self) -> None:
        """By the names that the spec would give them, so that its folder may move."""
        with bundled() as bundle:
            for path, file in bundle.files.items():
                if file.resolved is None or file.resolved not in self._specs:
                    is_inside = path.is_relative_to(self._folder)
                    name = str(path.relative_to(self._folder) if is_inside else path.absolute())
                    self._files[name] = self._files.get(name) or _digest(file.data)

    def _refusal(self, message: str, hint: str = _START_ANEW) -> SpecError:
        return SpecError(error(self._span, message, hint))


def _meets_goals_alike(saved: Score, found: Score) -> bool:
    """A search keeps the margins of only some designs."""

    def agree(first: Any, second: Any) -> bool:
        is_alike = np.shape(first) == np.shape(second)
        return is_alike and np.allclose(first, second, _SAME_SCORE, _SAME_SCORE, equal_nan=True)

    goals = saved.margins.keys() | found.margins.keys() if saved.margins else set()
    return agree(saved.violation, found.violation) and all(
        agree(saved.margins.get(goal), found.margins.get(goal)) for goal in goals
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _with_used(source: Source, seen: set[Path | None]) -> Iterator[Source]:
    if source.path not in seen:
        seen.add(source.path)
        yield source
        for statement in parse(source):
            if isinstance(statement, Use):
                yield from _with_used(source_of(statement), seen)


def _data(score: Score) -> dict[str, Any]:
    """JSON has no infinity, so a design with no solution has null."""
    return {
        "objective": score.objective if math.isfinite(score.objective) else None,
        "violation": score.violation if math.isfinite(score.violation) else None,
        "failure": score.failure,
        "margins": {
            goal: base64.b64encode(zlib.compress(margins.astype("<f8").tobytes(), 1)).decode()
            for goal, margins in score.margins.items()
        },
    }


def _score(data: dict[str, Any]) -> Score:
    objective, violation = (
        math.inf if data[key] is None else float(data[key]) for key in ("objective", "violation")
    )
    margins = {
        goal: np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8").astype(float)
        for goal, text in data["margins"].items()
    }
    return Score(objective, violation, margins, str(data["failure"]))
