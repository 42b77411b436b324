"""Each kind of file, whole and damaged."""

import contextlib
import csv
import datetime
import io
import random
import re
import zipfile

import pytest
import xlwt
from hypothesis import example, given
from hypothesis import strategies as some
from odf import opendocument, table, text

from pickface import DecideRequest, InputError
from pickface_service.imports.columns import column_of
from pickface_service.imports.formats.text_files import TextSheet
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.preview import preview_files
from pickface_service.imports.tables.header_rows import File
from tests.examples import examples
from tests.files import ONE_FACE, daily, histories, imported, items, refusal, workbook

DAY = datetime.datetime(2026, 3, 1, 23, 30)
# The first sku is the number 123, shown as 00123.
FACES = [["Stock list"], ["sku", "on hand", "max"], [123, 4, 1200], ["R&D", 0, 9]]
DEMAND = [["Picks"], ["sku", "date", "qty"], [123, DAY, 1500], ["R&D", DAY, 2]]


def xlsx(rows):
    return workbook(rows, formats={"A3": "00000"})


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Export")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            pattern = "00000" if cell == 123 else "d/m/yy h:mm" if cell == DAY else "General"
            sheet.write(down, across, cell, xlwt.easyxf(num_format_str=pattern))
    book.save(file)
    return file.getvalue()


def ods(rows, title="Export"):
    document, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    document.spreadsheet.addElement(sheet := table.Table(**({"name": title} if title else {})))
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row:
            kind = {"valuetype": "float", "value": cell} if isinstance(cell, int) else {"valuetype": "string"}
            kind = {"valuetype": "date", "datevalue": cell.isoformat()} if cell == DAY else kind
            line.addElement(box := table.TableCell(**kind))
            box.addElement(text.P(text="00123" if cell == 123 else str(cell)))
    document.save(file)
    return file.getvalue()


def shown(cell):
    return "00123" if cell == 123 else str(cell)


def web_page(rows):
    lines = (
        "<TR>" + "".join(f"<td class=x><b>{shown(c).replace('&', '&amp;')}</b>&nbsp;" for c in row) for row in rows
    )
    return f"<html><style>td {{}}</style><body><table>{''.join(lines)}</table>".encode()


def excel_2003(rows):
    def cell(place, value):
        kind = "Number" if isinstance(value, int) and value != 123 else "String"
        content = shown(value).replace("&", "&amp;")
        return f'<Cell ss:Index="{2 * place + 1}"><Data ss:Type="{kind}">{content}</Data></Cell>'

    lines = "".join(f"<Row>{''.join(cell(*each) for each in enumerate(row))}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{lines}</Table></Worksheet></Workbook>'.encode()
    )


def printed_list(rows):
    title, header, *lines = ("|" + "|".join(f"{shown(cell):<22}" for cell in row) + "|" for row in rows)
    return "\n".join([title, "-" * 70, header, "|" + "-" * 68 + "|", *lines, "-" * 70]).encode()


WRITERS = [xlsx, xls, ods, lambda rows: ods(rows, title=None), web_page, excel_2003, printed_list]


@pytest.mark.parametrize("write", WRITERS)
def test_each_format_gives_the_same_request(write):
    result = imported(write(FACES), write(DEMAND))
    assert items(result) == {"00123": {"on_hand": 4, "capacity": 1200}, "R&D": {"on_hand": 0, "capacity": 9}}
    assert (result.request["date"], histories(result), result.warnings) == (
        "2026-03-02",
        {"00123": [1500], "R&D": [2]},
        [],
    )


@pytest.mark.parametrize("write", WRITERS[:-1])
def test_a_header_may_have_a_line_break(write):
    faces = [FACES[0], ["sku", "Qty on\nhand", "Max\r\nqty"], *FACES[2:]]
    assert items(imported(write(faces), write(DEMAND))) == items(imported(write(FACES), write(DEMAND)))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_so_may_one_in_a_text_file_or_with_excels_mark(ending):
    assert items(imported(f'sku,"On{ending}hand",max{ending}A,4,60{ending}', daily(",A,1")))["A"]["on_hand"] == 4
    first = imported(f'"Item{ending}no",stock,max{ending}A,4,60{ending}', daily(",A,1"))
    assert (list(items(first)), first.odd_rows) == (["A"], [])
    assert (
        items(imported(workbook([["sku", "On_x000D_\nhand", "max"], ["A", 4, 60]]), daily(",A,1")))["A"]["on_hand"] == 4
    )


def test_an_xls_may_have_the_time_in_a_column_of_its_own():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, styles = book.add_sheet("Picks"), [xlwt.easyxf(num_format_str=each) for each in ("d/m/yy", "h:mm", "@", "0")]
    rows = [[DAY.date(), datetime.time(hour), "A", hour] for hour in (7, 14)]
    for down, row in enumerate([["date", "clock", "sku", "quantity"], *rows]):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, styles[across])
    book.save(file)
    assert imported(ONE_FACE, file.getvalue(), waves="06:00-12:00,12:00-18:00").replay == {"A": [[7, 14]]}


@pytest.mark.parametrize(("stored", "calculated"), [(b"<v></v>", False), (b"<v>0</v>", False), (b"<v>4</v>", True)])
def test_a_formula_that_was_never_calculated_is_refused_where_it_is_read(stored, calculated):
    def saved(*rows):
        return repacked(workbook(rows), lambda part: re.sub(rb"<v ?/>|<v></v>", stored, part))

    faces = saved(["sku", "on hand", "max"], ["A", "=2+2", 60])
    if calculated:
        assert items(imported(faces, daily(",A,1")))["A"]["on_hand"] == 4
    else:
        assert refusal(faces, daily(",A,1")).startswith(
            "faces row 2, column 'on hand' (sku 'A'): This formula was never"
        )
    aside = saved(["sku", "on hand", "max", "worth"], ["A", 4, 60, "=B2*9"], ["Total", "=SUM(B2:B2)"])
    assert items(imported(aside, daily(",A,1"))) == {"A": {"on_hand": 4, "capacity": 60}}


def test_a_huge_cell_and_nul_bytes_are_named():
    demand, huge = daily(",A,9,x", header="date,sku,quantity,text"), "x" * 140_000
    assert histories(imported(ONE_FACE, demand.replace("20,A,9,x", f"20,A,9,{huge}")))["A"] == [9] * 14
    assert "at most 200 characters" in refusal(f"sku,on_hand,capacity\n{huge},4,60\n", demand)
    assert "at most 1,048,576 bytes" in refusal(ONE_FACE, demand.replace("20,A,9,x", f"20,A,9,{huge * 20}"))
    assert refusal(ONE_FACE, demand.replace("20,A", "20,\0A")).startswith("demand row 6: This holds a NUL byte")


def test_a_code_format_with_hyphens_and_one_on_a_quantity():
    book = workbook(FACES, formats={"A3": r"00\-000", "B3": "000", "C3": "#,##0"})
    assert items(imported(book, daily(",R&D,1")))["00-123"] == {"on_hand": 4, "capacity": 1200}


def repacked(book, change):
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if re.search("content|sheet2|styles", name) else old.read(name))
    return file.getvalue()


def test_an_ods_that_repeats_a_cell_a_billion_times_is_refused():
    def repeat(content):
        content = content.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="1000000">')
        return content.replace(b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="5000" ')

    assert "workbook" in refusal(repacked(ods(FACES), repeat), daily(",R&D,1"))


def test_a_stray_quotation_mark_in_a_column_that_is_not_read_loses_no_rows():
    demand = daily(",A,9,plain", header="date,sku,quantity,text")
    faces, remark = ONE_FACE, "2026-02-20,A,9,"
    for cell in ('12" pipe', '"two\nlines, ""quoted"""'):
        assert histories(imported(faces, demand.replace(f"{remark}plain", remark + cell)))["A"] == [9] * 14
    stray = demand.replace(f"{remark}plain", f'{remark}"open').replace("25,A,9,plain", '25,A,9,12" pipe')
    assert refusal(faces, stray).startswith("demand row 6: A quotation mark is never closed")


CELLS = some.text(' ab1,"\né', max_size=4)


@given(some.lists(some.lists(CELLS, min_size=2, max_size=3), min_size=1, max_size=6), some.sampled_from(["\n", "\r\n"]))
@example([[', "\n', "a"]], "\n")
@examples(300)
def test_what_the_csv_module_writes_is_read_back(rows, ending):
    csv.writer(file := io.StringIO(), lineterminator=ending).writerows([["x", "y", "z"], *rows])
    cells, _ = TextSheet("faces", file.getvalue().encode(), len).body(0, [0, 1])
    for index, column in enumerate(map(column_of, cells)):
        assert [column[at].strip(" ") for at in range(len(column.codes))] == [row[index].strip(" ") for row in rows]


def survives(faces, demand, **options):
    """Either a refusal, or a request that the engine takes."""
    with contextlib.suppress(InputError):
        preview_files([*map(File, faces)], [*map(File, demand)], ImportOptions(**options)).model_dump_json()
    try:
        result = imported(faces, demand, **options)
    except InputError as error:
        assert all(problem.message.encode() for problem in error.problems) and error.problems
        return False
    result.model_dump_json()
    return bool(DecideRequest.model_validate(result.request))


SPLINTERS = [
    *(b"2026-13-01", b"1970-01-01", b"2200-12-31"),
    *b'" , ; \t | - . : = 0 9 e < > </td> <tr> Total 1e999 -5 0.5 nan 99:99 +99:99'.split(b" "),
    *(
        b"\n",
        b"\r",
        b"\0",
        b" ",
        b"\xff",
        b"\xef\xbb\xbf",
        b"9" * 30,
        b"999999999",
        b"CASE",
        b"2026-W53",
        "²٣".encode(),
    ),
]
OPTIONS = {
    "date": ["2026-03-02", "1970-01-01", "2200-12-31"],
    "capacity_days": [0.1, 3_660],
    "period": ["day", "week", "month"],
    "units": ["CASE=pack", "CASE=0.5,EA=1000000000"],
    "exclude": ["status=void", "sku!=A", "date="],
    "fill_down": ["sku", "date,quantity"],
    "time_zone": ["Pacific/Kiritimati"],
    "picks": ["negative"],
    "holds": ["waste"],
    "counted": ["at_restock"],
    "blocked": ["status!=ok", "status=*"],
    "waves": ["06:00-12:00,12:00-02:00"],
    "encoding": ["utf-16", "faces=cp1252", "rot13"],
    "missing_stock": ["zero"],
    "bulk_trip_cost": [0, 10**9],
    "bulk_line_above": [1],
    "columns": ["sku=#2", "quantity=date", "ignore=sku", "lot=location", "unit=#1", "date=sku,sku=sku"],
}
FACE_FILES = [
    b"sku,location,lot,on_hand,max,min,pack_size,uom,replaces\nA,P1,1,4,60,5,6,EA,C\nA,P1,2,3,60,5,6,EA,\nB,P2,,1,9,,,,\n",
    b"sku;on_hand;capacity;fill_to;restock_cost\nA;1;1.200;9;1,5\nB;2;3;;\nTotal;3;;;\n",
    b"sku,location,status,Quantity (Base),uom\nA,W/P1,Blocked,4,CASE\nB,W/P2,,1,EA\n",
    b"sku,location,max,uom\nA,W,60,CASE\nB,W/P2,9,EA\n",
    b"Warehouse,sku,bin,status,on_hand,bin capacity\nN,A,W/1,ok,1.5,9\nN,B,W/1,lost,2,9\nN,A,W,hold,1,9\n",
    b"sku,level,capacity,volume\nA,95%,1000,2\nB,0.5%,0.8,\n",
]
DEMAND_FILES = [
    daily("T10:00:00Z,A,2,CASE,done", "T11:00:00Z,C,1,EA,void", header="date,sku,quantity,uom,status", days=4).encode(),
    daily(" 9:30 PM +02:00,A,2", ",B,1", days=9).encode(),
    daily(",A,70", days=4, step=7).encode(),
    b"sku,27.02.2026,28.02.2026,01.03.2026,Total\nA,1,,3,4\nB,2,?,0,2\n",
    b"sku;11.2026;12.2026;13.2026\nA;7;14;7\n",
    b"date,sku,qty,uom,Qty (base)\n2026-11-02,A,1,CASE,6\n2026-12-02,A,1,EA,1\n13/02/2026,B,1,EA,1\n",
    daily(",A,-2.5,601,N,x", ",A,2,602,N,y", ",B,9,101,S,y", header="date,sku,qty,type,site,z", days=3).encode(),
    daily(",A,2,W/1,Customers,0", ",A,9,,W/1,1", header="date,sku,out,from,to,void", days=3).encode(),
    b"sku,Week 8,Week 9\nA,7,0.7\n",
    b"date;A;B\n2026-02-28;1;2\n2026-03-01;3;\n",
]


def damaged(data, rng):
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        data = data[:start] + rng.choice([b"", *SPLINTERS]) + data[start + rng.choice([0, 0, 1, 3, 20, 999]) :]
    return data


def fuzz_text(seed):
    rng = random.Random(seed)
    options = {name: rng.choice(OPTIONS[name]) for name in rng.sample(list(OPTIONS), rng.choice([0, 1, 3]))}
    faces, demand = (rng.sample(files, rng.choice([1, 1, 1, 2])) for files in (FACE_FILES, DEMAND_FILES))
    files = rng.choice([faces, demand])
    files[0] = damaged(files[0], rng)
    return survives(faces, demand, **options)


@pytest.mark.slow
def test_damaged_text_is_refused_or_gives_a_valid_request():
    assert 100 < sum(map(fuzz_text, range(2_000))) < 1_900


@pytest.mark.slow
@pytest.mark.parametrize("write", [xlsx, xls, ods, web_page, excel_2003])
def test_a_damaged_workbook_is_refused_or_gives_a_valid_request(write):
    rng, book = random.Random(0), write(FACES)
    books = [
        repacked(book, lambda part: damaged(part, rng)) if write in (xlsx, ods) else damaged(book, rng)
        for _ in range(10)
    ]
    assert not all([survives([each], [daily(",R&D,1").encode()]) for each in [*books, book[: len(book) // 2]]])
