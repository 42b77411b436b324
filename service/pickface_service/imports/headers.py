"""Which header stands for which field."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from pickface.errors import refuse

# By field: its sure names, then after a bar those that count only where no sure one is present.
SKU = (
    "sku skucode skuid skunumber skuno itemcode itemnumber itemno itemnr itemid productcode productid productnumber "
    "productno articlenumber articleno articlecode stockcode partnumber partno materialnumber artikelnummer artikelnr "
    "containerid | item product article material part artikel container code ean gtin barcode"
)
FACES = {
    "sku": SKU,
    "on_hand": "onhand onhandqty onhandquantity qtyonhand quantityonhand stockonhand unitsonhand currentstock soh qoh "
    "stocklevel instock stockqty currentqty bestand voorraad | stock inventory qty quantity",
    "capacity": "capacity maxcapacity facecapacity bincapacity slotcapacity locationcapacity kapazitat capaciteit "
    "| max maximum maxqty maxquantity maxstock maxunits cap",
    "location": "location locationcode locationid pickface picklocation binlocation storagebin lagerplatz locatie "
    "| bin slot loc face",
    "zone": "zone pickzone | area",
    "pick_sequence": "picksequence pickseq walksequence | sequence seq",
    "pack_size": "packsize casesize casepack caseqty packqty packquantity unitsperpack unitspercase cartonqty | pack",
    "fill_to": "fillto fillupto filllevel",
    "allocated": "allocated allocatedqty qtyallocated | reserved committed",
    "incoming": "incoming incomingqty",
    "open_orders": "openorders openorderqty",
    "bulk_stock": "bulkstock bulkqty reservestock",
    **{
        f"{kind}_cost": f"{kind.replace('_', '')}cost"
        for kind in ("restock", "bulk_pick", "handling", "direct_pick", "holding")
    },
}
DEMAND = {
    "sku": SKU,
    "date": "date pickdate datepicked datum | orderdate shipdate salesdate saledate invoicedate transactiondate "
    "timestamp datetime pickedat | day time",
    "quantity": "quantity qty demand menge aantal | qtypicked pickedqty quantitypicked pickqty orderqty qtyordered "
    "orderedqty orderquantity qtysold quantitysold unitssold unitspicked | units picked sold sales pieces pcs",
}
# A unit that changes nothing. Any other, such as "(cases)", keeps the header from being recognised.
PLAIN_UNIT = re.compile(
    r"[(\[]\s*(units?|pcs|pieces|ea|each(es)?|qty|mins?|minutes|utc|local|eur|usd|gbp|[€$£])\s*[)\]]"
)


@functools.lru_cache(maxsize=4_096)
def plain(header: Any) -> str:
    text = unicodedata.normalize("NFKD", str(header)[:200]).casefold().replace("#", "no")
    return "".join(filter(str.isalnum, PLAIN_UNIT.sub("", text)))


def chosen_headers(pairs: str | None) -> dict[str, list[str]]:
    """A field may be given twice, since the two files may name it differently."""
    chosen: dict[str, list[str]] = {}
    for pair in filter(str.strip, (pairs or "").split(",")):
        field, _, header = map(str.strip, pair.partition("="))
        field = field.lower().replace(" ", "_")
        if field not in FACES | DEMAND or not plain(header):
            raise refuse("columns", f"Give field=Header pairs. The fields are {', '.join(FACES | DEMAND)}")
        chosen.setdefault(field, []).append(plain(header))
    return chosen


def match(row: Sequence[Any], fields: Mapping[str, str], chosen: Mapping[str, list[str]]) -> dict[str, list[int]]:
    """For each field that the row names, the columns with the best claim to it."""
    places: dict[str, list[int]] = {}
    for column, cell in enumerate(row):
        places.setdefault(plain(cell), []).append(column)
    found = {}
    for field, names in fields.items():
        taken = {name for other, headers in chosen.items() if other != field and other in fields for name in headers}
        for tier in (chosen.get(field, []), [plain(field)], *map(str.split, names.split("|"))):
            if columns := sorted(column for name in set(tier) - taken for column in places.get(name, [])):
                found[field] = columns
                break
    return found
