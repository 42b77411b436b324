"""Items are parsed with msgspec, because pydantic is too slow for 100,000 of them.

They become rows: structs with the model's fields, limits, validators and methods. These are derived from the models,
which stay the one description of a request. A row may refuse more than its model, never less, and whatever it refuses
is read again by the model, which has the last word and gives the errors.
"""

import datetime
import functools
import itertools
import operator
import types
import typing
from collections import UserList
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, Literal, Self

import msgspec
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import from_json

from pickface.runtime.caching import cached_property
from pickface.schema.fields import Measured, Model, Whole
from pickface.schema.items import Item

TAG = "kind"
STEP = "step"  # A row takes neither this field nor a fraction, so the models read items that are measured.
LIMITS = ("ge", "gt", "le", "min_length", "max_length")
# A row is strict and stops at the first fault anyway.
WITHOUT_EFFECT = ("strict", "fail_fast")
# The validators that a row may skip: the first is only a short cut, and their models repeat the others.
SKIPPED = ("_plain_counts_first", "_check_given", "calendar_day")


class Row(msgspec.Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """It can be in no cycle, so the garbage collector need not walk through it."""


class ParsedItems(UserList[Item]):
    """A list of items that holds only rows, until someone asks it for an item."""

    _rows: list[Any]

    @classmethod
    def of(cls, rows: list[Row]) -> Self:
        items = cls.__new__(cls)
        items._rows = rows
        return items

    @cached_property
    def data(self) -> list[Item]:  # type: ignore[override]
        return [Item.model_validate(msgspec.to_builtins(row)) for row in self._rows]

    @property
    def rows(self) -> Sequence[Item]:
        """For reading only. An item that was handed out may have been changed, so then these are the items."""
        return self.data if "data" in vars(self) else self._rows

    def column(self, name: str) -> list[Any]:
        if "data" in vars(self):
            return list(map(operator.attrgetter(name), self.data))
        names = self._rows[0].__struct_fields__
        return self._fields[names.index(name) :: len(names)]

    @cached_property
    def _fields(self) -> list[Any]:
        """Of all rows, end to end."""
        return list(itertools.chain.from_iterable(map(msgspec.structs.astuple, self._rows)))

    def __len__(self) -> int:
        return len(self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self.data,)

    def __copy__(self) -> Any:
        return self.data.copy()


def _limits(notes: Iterable[Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for note in notes:
        if isinstance(note, FieldInfo):
            found |= _limits(note.metadata)
        elif isinstance(note, Whole):
            found |= {"ge": note.low, "le": note.high}
        elif given := {name: getattr(note, name) for name in LIMITS if hasattr(note, name)}:
            found |= given
        elif not (any(hasattr(note, name) for name in WITHOUT_EFFECT) or _is_skipped(note)):
            raise TypeError(f"A row cannot check {note!r}")
    return found


def _is_skipped(validator: Any) -> bool:
    return hasattr(validator, "func") and validator.func.__name__ in SKIPPED


def _type_for(annotation: Any, notes: Iterable[Any] = ()) -> Any:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _type_for(parts[0], [*parts[1:], *notes])
    if origin in (typing.Union, types.UnionType):
        return functools.reduce(
            operator.or_, (None if each is type(None) else _type_for(each, notes) for each in parts)
        )
    if any(isinstance(note, Measured) for note in notes):
        annotation = int
    elif origin is list:
        annotation = types.GenericAlias(list, _type_for(parts[0]))
    elif isinstance(annotation, type) and issubclass(annotation, Model):
        annotation = row_type(annotation)
    elif origin is not Literal and annotation not in (int, float, str, datetime.date):
        raise TypeError(f"A row cannot hold {annotation!r}")
    return Annotated[annotation, msgspec.Meta(**limits)] if (limits := _limits(notes)) else annotation


def _in_turn(checks: list[Callable[[Any], Any]]) -> Callable[[Any], Any]:
    def check_all(row: Row) -> None:
        for check in checks:
            check(row)

    return checks[0] if len(checks) == 1 else check_all


@functools.cache
def row_type(model: type[Model]) -> type[Row]:
    declared, fields, members = model.__pydantic_decorators__, list[Any](), dict[str, Any]()
    for owner in reversed(model.__mro__[: model.__mro__.index(Model)]):
        members |= {name: each for name, each in vars(owner).items() if isinstance(each, property | types.FunctionType)}
    runs_later = all(each.info.mode == "after" for each in declared.model_validators.values())
    if not (runs_later and all(map(_is_skipped, declared.field_validators.values()))):
        raise TypeError(f"A row cannot run the validators of {model.__name__}")
    if checks := [each.func for each in declared.model_validators.values()]:
        members["__post_init__"] = _in_turn(checks)
    for name, field in model.model_fields.items():
        if name == TAG and len(kinds := typing.get_args(field.annotation)) == 1:
            members[TAG] = kinds[0]
        elif name == STEP:
            fields.append((name, None, None))
        else:
            default = () if field.is_required() else (_default_of(field),)
            fields.append((name, _type_for(field.annotation, field.metadata), *default))
    tagged = {"tag_field": TAG, "tag": members[TAG]} if TAG in members else {}
    return msgspec.defstruct(model.__name__, fields, bases=(Row,), namespace=members, kw_only=True, **tagged)  # type: ignore


def _default_of(field: FieldInfo) -> Any:
    return None if (default := field.get_default(call_default_factory=True)) is ... else default


@functools.cache
def _decoder(model: type[BaseModel], path: tuple[str, ...]) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(_around(model, path))


def _around(model: type[BaseModel], path: tuple[str, ...]) -> type[msgspec.Struct]:
    """The field at the path gets rows. The others stay text."""
    field: Any = model.model_fields[path[0]]
    inner = _around(field.annotation, path[1:]) if path[1:] else _type_for(field.annotation, field.metadata)
    others = [(name, msgspec.Raw, msgspec.Raw()) for name in model.model_fields if name != path[0]]
    return msgspec.defstruct(model.__name__, [(path[0], inner), *others], forbid_unknown_fields=True)


def _as_document(found: Any, path: tuple[str, ...]) -> Any:
    if not path:
        return ParsedItems.of(found)
    texts = {name: getattr(found, name) for name in found.__struct_fields__ if name != path[0]}
    others = {name: from_json(bytes(text)) for name, text in texts.items() if len(text)}
    return others | {path[0]: _as_document(getattr(found, path[0]), path[1:])}


def decode_with_rows(model: type[BaseModel], path: tuple[str, ...], text: bytes) -> Any:
    """JSON for this model, decoded, with checked rows in the field at this path. Or else a ValueError."""
    try:
        return _as_document(_decoder(model, path).decode(text), path)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise ValueError(str(error)) from None
