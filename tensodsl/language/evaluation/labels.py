"""The name that a statement declares, with its indices."""

from dataclasses import dataclass

from tensodsl.language.evaluation.access import as_label
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.model.model import Declaration
from tensodsl.language.values.errors import AlreadyReported
from tensodsl.language.values.families import Family, Key, indexed_name
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.scope import Failed, Scope
from tensodsl.language.values.sets import SetKind
from tensodsl.language.values.values import Value
from tensodsl.syntax.statements import Label


@dataclass(slots=True)
class NewName:
    label: Label
    key: Key
    owner: Scope

    @staticmethod
    def of(evaluator: Evaluator, label: Label, scope: Scope) -> "NewName":
        key: Key = ()
        for index in label.indices:
            key += (evaluator.read(index, scope, as_label, evaluator.model),)
        return NewName(label, key, scope.owner)

    @property
    def full(self) -> str:
        """With the names of the parts around it, as a report shows it."""
        return self.owner.prefix + indexed_name(self.label.name, self.key)

    def bind(self, entry: Value) -> None:
        name, span = self.label.name, self.label.span
        if not self.key:
            self.owner.define(name, entry, span)
            return
        if not isinstance(family := self.owner.names.get(name), Family):
            if family is Failed:
                raise AlreadyReported
            self.owner.define(name, family := Family(name, len(self.key)), span)
        family.add(self.key, entry, span)

    def declaration(self, keyword: str, kind: SetKind, frame: Frame) -> Declaration:
        return Declaration(
            self.owner.prefix + self.label.name, self.key, self.label.span, keyword, kind, frame
        )
