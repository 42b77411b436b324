"""Which header stands for which field."""

import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pickface.runtime.errors import refuse
from pickface.schema.items import CostRates
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.vocabulary import CURRENCY, LENGTHS, PATHS, VOLUMES, is_header, names_of, plain
from pickface_service.site_options import pairs_in

COSTS = tuple(CostRates.model_fields)
SIDES = ("length", "width", "height")
MEASURES, LIMITS = ("unit_volume", *SIDES), ("min_capacity", "max_capacity")
SCALES, DATES = ("volume_unit", "length_unit"), ("last_counted", "last_restocked")
AXES = ("x", "y", "latitude", "longitude")
FIELDS = {
    "faces": (
        *("sku", "on_hand", "capacity", "min", "location", "zone", "pick_sequence", "pack_size", "fill_to"),
        *("allocated", "blocked", "incoming", "open_orders", "bulk_stock", "lot", "expiry", "replaces", "unit", *COSTS),
        *(*MEASURES, *LIMITS, *SCALES, *DATES, "count_age", "max_today", "on_order", "arrives", *AXES),
    ),
    "demand": ("sku", "date", "quantity", "unit"),
    "events": ("name", "start", "end", "sku", "factor"),
}
ALL_FIELDS = tuple(dict.fromkeys((*FIELDS["faces"], "fill_level", *FIELDS["demand"], *FIELDS["events"])))
NEVER_NEEDED = (*MEASURES, *LIMITS, *SCALES, *DATES, *AXES)  # Of two such columns, the first will do.
CLAIMS = list(itertools.product(ALL_FIELDS, (False, True)))
IGNORE = "ignore"
GUESSED = "something else"
NET_OF_RESERVED = names_of("on_hand").doubts["available"]


def fields_of(kind: str, options: ImportOptions) -> tuple[str, ...]:
    """A volume or a height in a list of containers is the container's, and not that of a unit of waste."""
    if (kind, options.holds) != ("faces", "waste"):
        return FIELDS[kind]
    return ("fill_level", *(field for field in FIELDS[kind] if field not in MEASURES + SCALES))


def asked_for(field: str, options: ImportOptions) -> str:
    return "fill_level" if (field, options.holds) == ("on_hand", "waste") else field


class ColumnChoice(NamedTuple):
    """A pair of the option columns. Its scope is empty, a kind of file, or a kind with a number."""

    scope: str
    field: str
    header: str

    def columns_in(self, names: Sequence[str]) -> list[int]:
        if number := re.fullmatch("#([1-9][0-9]{0,4})", self.header):
            return [int(number[1]) - 1] if int(number[1]) <= len(names) else []
        return [column for column, name in enumerate(names) if name == plain(self.header)]


def choices_in(pairs: str | None) -> list[ColumnChoice]:
    """A field may be given twice, since files may name it differently."""
    choices = []
    for name, sign, header in pairs_in(pairs):
        scope, _, name = name.lower().replace(" ", "_").rpartition(".")
        known = name in (*ALL_FIELDS, IGNORE) and re.fullmatch("((faces|demand|events)[0-9]*)?", scope)
        if not known or sign != "=" or not plain(header):
            raise refuse("columns", f"Give field=Header pairs. The fields are {', '.join(ALL_FIELDS)}")
        choices.append(ColumnChoice(scope, name, header))
    return choices


@dataclass
class Match:
    """For each field that a row names, the columns with the best claim to it; and what else some may mean."""

    columns: dict[str, list[int]] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)


def _name(cell: Any) -> str:
    """Without the path that leads to it."""
    if not isinstance(cell, str) or "/" not in cell or plain(cell) in names_of("sku").doubts:
        return plain(cell)
    *path, last = cell.split("/")
    return plain(last if all(plain(step) in PATHS for step in path) else cell)


def measure_in(name: str, field: str) -> tuple[str, float] | None:
    """Of a header like "Height (cm)": the field's name, and the metres of its measure or of that cube's side."""
    known = names_of(field)
    for ending, metres in (LENGTHS if field in SIDES else VOLUMES).items():
        if name.endswith(ending) and ((stem := name.removesuffix(ending)) in known.ranks or stem in known.doubts):
            return stem, metres
    return None


def _without_percent(name: str) -> str:
    return re.sub("(in)?(percent(age)?|pct)", "", name)


@functools.lru_cache(maxsize=4_096)
def _may_name_a_field(name: str) -> bool:
    """Most rows that are looked at hold data, and this settles them quickly."""
    return not name[:1].isdigit() and any(_claims(each, {0: name}, doubting)[0] for each, doubting in CLAIMS)


def _claims(field: str, free: dict[int, str], doubting: bool) -> tuple[list[int], str | None]:
    known = names_of(field)
    if field in COSTS:
        free = {column: CURRENCY.sub("", name) for column, name in free.items()}
    elif field in MEASURES:
        free = {column: (measure_in(name, field) or (name,))[0] for column, name in free.items()}
    elif field == "fill_level":
        free = {column: (measure_in(name, field) or (_without_percent(name),))[0] for column, name in free.items()}
    if not doubting:
        ranks = {column: known.ranks[name] for column, name in free.items() if name in known.ranks}
        return [column for column, rank in ranks.items() if rank == min(ranks.values())], None
    fitting = (column for column, name in free.items() if known.guess and known.guess.search(name))
    if guessed := [column for column in fitting if not is_header("never_guessed", free[column])]:
        return guessed, GUESSED
    present = set(free.values())
    if name := next((name for name in known.doubts if name in present), None):
        return [column for column in free if free[column] == name], known.doubts[name]
    return [], None


def leaves_out_blocked(on_hand: str) -> bool:
    """Whether a column of stock with this header counts only what can be picked."""
    return is_header("unrestricted", name := _name(on_hand)) or names_of("on_hand").doubts.get(name) == NET_OF_RESERVED


def in_base_units(names: Sequence[str]) -> list[int]:
    """The columns with quantities that need no conversion."""
    kinds = ["base_quantity", *["stock_quantity"] * any(is_header("factor", name) for name in names)]
    return [column for column, name in enumerate(names) if any(is_header(kind, name) for kind in kinds)]


def _prefer_base_units(found: Match, names: Sequence[str], taken: set[int]) -> None:
    """Where lines have a unit of their own and also the converted quantity, that is read, and not their unit."""
    base = [column for column in in_base_units(names) if column not in found.ignored]
    if base and taken.isdisjoint(found.columns["quantity"] + found.columns["unit"]):
        found.columns["quantity"] = base[:1]
        found.doubts.pop("quantity", None)
    if set(found.columns["quantity"]) <= set(base) and taken.isdisjoint(found.columns["unit"]):
        units = [at for at, name in enumerate(names) if name in names_of("unit").ranks and is_header("base_unit", name)]
        found.ignored.update(set(found.columns.pop("unit")) - set(units[:1]))
        found.doubts.pop("unit", None)
        found.columns |= {"unit": units[:1]} if units and units[0] not in found.ignored else {}


def _pair_deliveries(found: Match, names: Sequence[str], chosen: set[int]) -> None:
    """A quantity on order and its date count only together. Alone, each more often means something else."""
    columns = found.columns
    if "on_order" in columns and "on_hand" not in columns and "date" in names:
        columns.setdefault("arrives", [names.index("date")])
    if "arrives" in columns and not {"on_order", "incoming", "capacity"} & set(columns):
        plain_quantity = [
            at for at in columns.get("on_hand", []) if is_header("bare_quantity", names[at]) and at not in chosen
        ]
        if plain_quantity and (columns["arrives"][0] in chosen or is_header("expected", names[columns["arrives"][0]])):
            columns["on_order"] = columns.pop("on_hand")
            found.doubts.pop("on_hand", None)
    if "arrives" in columns and "on_hand" not in columns and "on_order" in columns:
        arrived = [at for at, name in enumerate(names) if is_header("arrived", name) and at not in found.ignored]
        if arrived and is_header("bare_quantity", names[columns["on_order"][0]]):  # Any other is net of it.
            columns["arrived"] = arrived[:1]
    if "arrives" not in columns or not {"on_order", "incoming"} & set(columns):
        columns.pop("arrives", None)
        columns.pop("on_order", None)


def match(row: Sequence[Any], fields: Sequence[str], choices: Sequence[ColumnChoice]) -> Match:
    """The user's choices come first, then the sure names of all fields, then the guesses."""
    found, whole = Match(), [plain(cell) for cell in row]
    for choice in choices:
        if choice.field == IGNORE:
            found.ignored.update(choice.columns_in(whole))
        elif choice.field in fields and (columns := choice.columns_in(whole)):
            found.columns[choice.field] = sorted({*found.columns.get(choice.field, []), *columns})
    taken = found.ignored.union(*found.columns.values())
    free = {column: _name(cell) for column, cell in enumerate(row) if whole[column] and column not in taken}
    free = {column: name for column, name in free.items() if _may_name_a_field(name)}
    for doubting in (False, True) if free else ():
        for name in (each for each in fields if each not in found.columns):
            columns, doubt = _claims(name, free, doubting)
            columns = columns[: 1 if name in NEVER_NEEDED else None]
            if columns:
                found.columns[name] = columns
                found.doubts |= {name: doubt} if doubt else {}
            for column in columns:
                del free[column]
    for name in ("capacity", "location") if "fill_level" in fields else ():
        used = taken.union(*found.columns.values())
        if fitting := [at for at, each in enumerate(whole) if at not in used and is_header(f"container_{name}", each)]:
            found.columns.setdefault(name, fitting[:1])
    if "latitude" in found.columns and "longitud" in whole and whole.index("longitud") not in taken:
        found.columns.pop("length", None)  # In Spanish the two are one word.
        found.columns.setdefault("longitude", [whole.index("longitud")])
    if "quantity" in found.columns and "unit" in found.columns:
        _prefer_base_units(found, whole, taken)
    _pair_deliveries(found, whole, taken)
    is_room = any(column in taken or row[column] == "on_hand" for column in found.columns.get("on_hand", []))
    if "fill_level" in found.columns and not is_room:
        found.columns["on_hand"] = found.columns["fill_level"]  # It becomes the room once the capacity is known.
    else:
        found.columns.pop("fill_level", None)
    weighed = any(is_header("measure", whole[column]) for column in found.columns.get("on_hand", []))
    if "capacity" in found.doubts and not (weighed or "fill_level" in fields):  # A bin's litres are no pieces.
        del found.columns["capacity"]
    if found.doubts.get("on_hand") == NET_OF_RESERVED and taken.isdisjoint(found.columns.get("allocated", [])):
        found.columns.pop("allocated", None)  # It would be taken off twice.
    return found
