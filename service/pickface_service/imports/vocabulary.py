"""The words of vocabulary.toml, ready to be matched."""

import functools
import re
import tomllib
import unicodedata
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
# A unit that changes nothing. Any other, such as "(cases)" or "($)", keeps the header from being recognised.
PLAIN_UNIT = re.compile(r"[(\[]\s*(units?|pcs|pieces|ea|each(es)?|qty|stk\.?|stuks|mins?|minutes|utc|local)\s*[)\]]")
CURRENCY = re.compile(r"(eur|usd|gbp)$")
SIGNS = str.maketrans({"#": "no", "€": "eur", "$": "usd", "£": "gbp"})


@functools.lru_cache(maxsize=4_096)
def plain(text: Any) -> str:
    folded = unicodedata.normalize("NFKD", str(text)[:200]).casefold().translate(SIGNS)
    return "".join(filter(str.isalnum, PLAIN_UNIT.sub("", folded)))


def _names(text: str) -> list[str]:
    return [plain(name) for name in text.split(",") if name.strip()]


@dataclass(frozen=True)
class Names:
    """What a field may be called. Of two headers, that of the lower rank has the better claim."""

    ranks: dict[str, int]
    guess: re.Pattern[str] | None
    doubts: dict[str, str]  # By name, what else it may mean.


@functools.cache
def names_of(field: str) -> Names:
    entry = _DATA["fields"].get(field, {})
    groups = [
        [plain(field)],
        *map(_names, entry.get("equal", [])),
        *([name] for name in _names(entry.get("ranked", ""))),
    ]
    return Names(
        {name: rank for rank, group in reversed(list(enumerate(groups))) for name in group},
        re.compile(entry["guess"]) if "guess" in entry else None,
        {name: meaning for meaning, names in entry.get("doubtful", {}).items() for name in _names(names)},
    )


PATHS = set(_names(_DATA["headers"]["paths"]))
NEVER_GUESSED, STATUS, MOVEMENT, REJECTION, ENDS_PERIOD = (
    re.compile(_DATA["headers"][name]) for name in ("never_guessed", "status", "movement", "rejection", "ends_period")
)
BASE_QUANTITY, BASE_UNIT, STOCK_QUANTITY, FACTOR = (
    re.compile(_DATA["headers"][name]) for name in ("base_quantity", "base_unit", "stock_quantity", "factor")
)
UNRESTRICTED, MAXIMUM = (re.compile(_DATA["headers"][name]) for name in ("unrestricted", "maximum"))
CANCELLED, NOT_A_PICK, HELD, NO = (
    re.compile(_DATA["cells"][name]) for name in ("cancelled", "not_a_pick", "held", "no")
)
TOTALS, PIECES, PACKAGING = (set(_names(_DATA["words"][name])) for name in ("total", "piece", "packaging"))
LENGTHS, VOLUMES = (
    {name: float(metres) for metres, names in _DATA["measures"][kind].items() for name in _names(names)}
    for kind in ("length", "volume")
)
