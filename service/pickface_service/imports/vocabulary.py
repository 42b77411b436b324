"""The words of vocabulary.toml and kinds.toml, ready to be matched."""

import functools
import re
import tomllib
import unicodedata
from importlib.resources import files
from typing import Any, NamedTuple

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
_KINDS = tomllib.loads(files(__package__).joinpath("kinds.toml").read_text("utf-8"))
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


class Names(NamedTuple):
    """What a field may be called. Of two headers, that of the lower rank has the better claim."""

    ranks: dict[str, int]
    guess: re.Pattern[str] | None
    doubts: dict[str, str]  # By name, what else it may mean.


@functools.cache
def names_of(field: str) -> Names:
    entry = _DATA["fields"].get(field, {})
    groups = [[plain(field)], *map(_names, entry.get("equal", [])), *zip(_names(entry.get("ranked", "")))]
    ranks = {name: rank for rank, group in reversed(list(enumerate(groups))) for name in group}
    doubts = {name: meaning for meaning, names in entry.get("doubtful", {}).items() for name in _names(names)}
    return Names(ranks, re.compile(entry["guess"]) if "guess" in entry else None, doubts)


@functools.lru_cache(maxsize=2**16)
def meaning_of(subject: str, text: str) -> str | None:
    """By that table of kinds.toml. A capital within a word, as in StockOut, starts a new one."""
    words = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:200])).casefold()
    words = " ".join(re.findall(r"[^\W_]+", "".join(each for each in words if not unicodedata.combining(each))))
    found = (name for name, pattern in _KINDS[subject].items() if re.search(rf"(?<!\w)(?:{pattern})", words))
    return next((name.partition("_")[0] for name in found), None)


def is_header(kind: str, name: str) -> bool:
    """Whether a plain header fits that pattern of vocabulary.toml."""
    return bool(re.search(_DATA["headers"][kind], name))


MONTHS = {name: month for month, names in enumerate(_DATA["words"]["months"].split(","), 1) for name in names.split()}
PATHS, TOTALS, PIECES, CASES = (set(_names(_DATA["words"][name])) for name in ("paths", "total", "piece", "case"))
PACKAGING = CASES | set(_names(_DATA["words"]["other_packaging"]))
LENGTHS, VOLUMES, WEIGHTS = (
    {name: float(size) for size, names in _DATA["measures"][kind].items() for name in _names(names)}
    for kind in ("length", "volume", "weight")
)
