"""Which rows of a ledger are the site's picks."""

import functools
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Flags
from pickface.runtime.caching import cached_property
from pickface_service.imports.cells.skus import loosely, name_of
from pickface_service.imports.columns import Column, column_of, end_to_end, is_blank, text_of
from pickface_service.imports.notes import Note
from pickface_service.imports.tables.kinds import FEW, UNTOLD, Kinds, roles_in, stem_of, warehouse_of
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import meaning_of, plain

# What a kind says of its rows. Where columns differ, the later of these holds. OUT is a pick, if nothing says more.
UNKNOWN, NOTHING, OUT, PICK, REVERSAL, CANCELLED, RETURN, OTHER = range(8)
STAGES = {"ordered", "picked", "shipped", "invoiced"}  # A ledger with two of these may list the same units twice.
VERDICTS = dict.fromkeys(("sold", "customer", *STAGES), PICK) | {"out": OUT, "done": NOTHING}
VERDICTS |= {"reversal": REVERSAL, "cancelled": CANCELLED, "return": RETURN}
IN_AND_OUT = {"ES": "S", "IO": "O"}  # Pairs of initials, as of entrada and salida, and the one for out.
SIGNS: dict[str | None, int] = {"negative": -1, "positive": 1}
UNLIKE = 3  # Where one kind's lines are so many times as large as the others', the kinds are unlikely to be all picks.


class Site(NamedTuple):
    """What the stock lists name. Places are written loosely."""

    skus: Collection[str]  # Empty if the lists are refused.
    locations: Collection[str]
    warehouses: set[str]


class Movements:
    """A ledger's rows, sorted by all its columns of kinds."""

    def __init__(self, table: Table, site: Site) -> None:
        self.table, self.site, self.roles = table, site, roles_in(table.head)
        self.verdict = np.full(len(table), NOTHING, dtype=np.int8)
        self.sign = SIGNS.get(table.options.picks)  # That of a pick, where the option or the kinds tell it.
        self.kept = np.ones(len(table), dtype=bool)
        self.used = [index for index, role in self.roles.items() if role != UNTOLD]  # The columns that had a say.
        self._read: list[tuple[Kinds, Flags]] = []  # With the rows whose kind is unknown.
        self._typed = self._names_returns = False
        for role in ("movement", "status", "aside", "flag", "source", "destination", UNTOLD):
            for index in (each for each in self.roles if self.roles[each] == role):
                self._sort_by(index, role)
        if "came in" in table.fields:  # Beside a column for what went out. Only a reversal counts in it.
            came = table["quantity"].where(lambda cell: not text_of(cell).strip("0.,-"))
            self.verdict[came & (self.verdict != REVERSAL)] = OTHER
            self._replace_quantities(came, table["came in"])
        if "cancelled" in table.fields:
            ordered, cancelled = table.figures_in("quantity"), np.abs(table.figures_in("cancelled"))
            if cancelled.any() and ordered[cancelled > 0].all():  # A 0 would show that the quantity is net already.
                left = np.sign(ordered) * np.maximum(np.abs(ordered) - cancelled, 0)
                self._replace_quantities(cancelled > 0, column_of(left.round(6).tolist()))
                table.head.warn(Note.CANCELLED_TAKEN_OFF, title=table.head.title(table.fields["cancelled"]))
        if self.roles or self.verdict.max() > NOTHING:
            self._settle()

    def _replace_quantities(self, rows: Flags, others: Column) -> None:
        both = end_to_end([self.table["quantity"], others])
        self.table.columns[self.table.fields["quantity"]] = both.take(np.arange(len(rows)) + len(rows) * rows)

    @cached_property
    def _faced(self) -> Flags:
        known, alike = self.site.skus, functools.cache(lambda: set(map(loosely, self.site.skus)))
        return self.table["sku"].where(lambda sku: not known or sku in known or loosely(name_of(sku)) in alike())

    @cached_property
    def _first_lines(self) -> Any:
        """By row, the one with its status. Shops write that only in an order's first line, beside the order's name."""
        first = np.diff(self.table.columns[0].codes, prepend=-1) != 0
        statuses = (self.table.columns[at] for at, role in self.roles.items() if role in ("status", "aside"))
        is_so = any(np.array_equal(column.where(text_of), first) for column in statuses)
        return np.maximum.accumulate(np.arange(len(first)) * first) if is_so else ...

    def _verdicts(self, role: str, index: int, values: list[str]) -> list[int]:
        paired = {"source", "destination"} <= set(self.roles.values())
        if role == "flag":
            noes = [meaning_of("flag", value) == "no" for value in values]
            yes = RETURN if "return" in plain(self.table.head.title(index)) else CANCELLED
            return [NOTHING if no or not any(noes) else yes for no in noes]
        if role == "source":  # What comes from nowhere, and goes somewhere, is a receipt.
            places = [meaning_of("place", value) if value or not paired else "away" for value in values]
            return [OTHER if place in ("customer", "away") else NOTHING for place in places]
        if role == "destination":
            columns = [self.table.columns[at] for at, each in self.roles.items() if each == "source"]
            sources = {loosely(text_of(cell)) for column in columns for cell in column.distinct}
            found = [self._destination(value, sources) for value in values]
            return found if paired or PICK in found else [NOTHING] * len(found)
        if role == "aside":
            return [CANCELLED if meaning_of("status", value) == "cancelled" else NOTHING for value in values]
        if role == "movement" and len(values) == 2 and (letters := "".join(sorted(values)).upper()) in IN_AND_OUT:
            return [OUT if value.upper() == IN_AND_OUT[letters] else OTHER for value in values]
        first, second = ("status", "movement") if role == "status" else ("movement", "status")
        meanings = [meaning_of(first, value) or meaning_of(second, value) or "unclear" for value in values]
        stages = STAGES if len(STAGES.intersection(meanings)) > 1 else ()
        unclear = {"unclear", "done" * (role == "movement"), *stages}
        return [UNKNOWN if each in unclear else VERDICTS.get(each, OTHER) for each in meanings]

    def _destination(self, value: str, sources: set[str]) -> int:
        """A dispatch area from which nothing moves on is the way out."""
        place, name = meaning_of("place", value), loosely(value)
        if not value or (place == "dispatch" and name not in sources):
            return OUT
        beside_a_source = "/" in name and any(each.startswith(name[: name.index("/") + 1]) for each in sources)
        inside = beside_a_source or name in self.site.locations or name in self.site.warehouses
        return VERDICTS.get(place, OTHER) if place else OTHER if inside else UNKNOWN

    def _stand_out(self, kinds: Kinds) -> bool:
        """Whether kinds that no word explains look like a ledger's: as short codes, or by their signs or sizes."""
        faced, table = self._faced, self.table
        skus, codes, units = table["sku"].codes[faced], kinds.column.codes[faced], table.figures[faced]
        sizes = np.abs(units) * np.bincount(skus)[skus] / np.maximum(np.bincount(skus, np.abs(units))[skus], 1e-9)
        rows, total, falls = (np.bincount(codes, weights) for weights in (None, sizes, units < 0))
        large = (total * (rows.sum() - rows) > UNLIKE * rows * (total.sum() - total)) & (total > 0.1 * total.sum())
        signed = len(set((2 * falls > rows)[rows > 0])) > 1
        names = kinds.column.distinct
        coded = max(map(len, names)) <= 2 and not any(meaning_of("flag", each) for each in names)
        return coded or signed or bool(large.any())

    def _sort_by(self, index: int, role: str) -> None:
        """A place, or a column whose role is not told, has no say on the rows that another calls picks."""
        numbered = role == UNTOLD and len(self.table.columns[index].distinct) > FEW
        kinds = Kinds.of(self.table, index, stem_of if numbered else text_of)
        verdicts, named = self._verdicts(role, index, kinds.column.distinct), kinds.signs_in("exclude")
        # Such a column has a say if most rows have known words, or if its few remarks are all short and known.
        pairs = zip(kinds.column.distinct, verdicts, strict=True)
        remarks = [verdict and len(text.split()) < 3 for text, verdict in pairs if text]
        known = kinds.column.spread(verdicts, bool) & kinds.column.where(str)
        worded = role != UNTOLD or all(remarks) or 2 * np.count_nonzero(known) >= len(self.table)
        of_the_item = role in ("movement", UNTOLD) and not (named or kinds.vary_within_a_sku(self.kept))
        if role == UNTOLD and of_the_item and not {PICK, OUT} & set(verdicts):
            return
        if not (worded or named or (not self._typed and len(verdicts) <= FEW and self._stand_out(kinds))):
            return
        moves = role in ("movement", "destination", UNTOLD)
        if "!=" in named:  # The user has named those that count.
            verdicts = [each if each == REVERSAL else PICK if moves else NOTHING for each in verdicts]
        elif of_the_item and len(verdicts) > 1 and max(verdicts) > REVERSAL:  # It may be a type of product.
            kinds.ask("are picks")
        elif named or (role == UNTOLD and self._typed):
            verdicts = [each or NOTHING for each in verdicts]
        own = kinds.column.spread(verdicts, np.int8)[self._first_lines if role in ("status", "aside", "flag") else ...]
        if role in ("source", "destination", UNTOLD):
            own[self.verdict >= PICK] = NOTHING
        kinds.counts = [None if each == UNKNOWN else each <= REVERSAL for each in verdicts]
        if np.any((own > REVERSAL) & (self.verdict <= REVERSAL)):
            kinds.tell(Note.KINDS_LEFT_OUT)
        self.verdict = np.maximum(self.verdict, own)
        self._typed |= moves and role != UNTOLD and max(verdicts) > NOTHING
        self._names_returns |= RETURN in verdicts
        self._read.append((kinds, own == UNKNOWN))
        self.used.append(index)

    def _settle(self) -> None:
        """An unknown kind is asked about only where it could change the result."""
        figures, kept = self.table.figures, self.verdict <= REVERSAL
        picks = kept & (self.verdict >= OUT) & (self.verdict != REVERSAL)
        sign = self.sign or (-1 if np.sign(figures[picks if picks.any() else kept]).sum() < 0 else 1)
        opposite, asked = figures * sign < 0, len(self.table.findings.problems)
        # Cancelled rows with the other sign are reversals, unless the picks that they undo are marked as well.
        cancelled = self.verdict == CANCELLED
        self.kept = kept | (cancelled & opposite & (np.sum(cancelled & opposite) > 2 * np.sum(cancelled & ~opposite)))
        if self._names_returns:  # Then a pick with the other sign is no return, and has been undone.
            self.verdict[opposite & (self.verdict == PICK)] = REVERSAL
        for index, role in self.roles.items():
            if role in ("warehouse", "location", "source", UNTOLD):
                self._keep_to_the_site(index, role)
        for kinds, unknown in self._read:
            unclear = unknown.any() and self._matter(kinds, unknown & self.kept & self._faced & ~opposite)
            if unclear or (False in kinds.counts and not kept.any()):
                kinds.ask("are picks")
        if picks.any() or len(self.table.findings.problems) > asked:  # The answer will tell the sign.
            self.sign = sign

    def _matter(self, kinds: Kinds, unknown: Flags) -> bool:
        """A status can undo any pick. Another kind matters unless a row is surely one, or goes out and has no kind."""
        role, leaving = self.roles[kinds.index], kinds.column.where(is_blank) & (self.verdict == OUT)
        unknown &= (role == "status") | ((self.verdict < PICK) & ~leaving)
        return bool(unknown.any()) and kinds.vary_within_a_sku(self._faced & ~leaving)

    def _keep_to_the_site(self, index: int, role: str) -> None:
        """Where the stock lists name one of the column's warehouses, the rows of the others are left out."""
        places = Kinds.of(self.table, index, text_of if role in ("warehouse", UNTOLD) else warehouse_of)
        title, known = plain(self.table.head.title(index)), self.site.warehouses
        ours = [not known.isdisjoint({loosely(name), f"{title}={loosely(name)}"}) for name in places.column.distinct]
        is_place = role != UNTOLD and (role != "source" or "destination" in self.roles.values())
        if places.signs_in("exclude"):
            return
        if any(ours):
            places.counts = [own or not name for name, own in zip(places.column.distinct, ours, strict=True)]
            if not (counting := places.column.spread(places.counts))[self.kept].all():
                places.tell(Note.KINDS_LEFT_OUT)
            self.kept &= counting
        elif is_place and places.vary_within_a_sku(self.kept & self._faced & places.column.where(str)):
            places.ask()
