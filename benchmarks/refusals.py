"""How soon a request just past each limit is refused, with memory capped: `python -m benchmarks.refusals`."""

import io
import json
import tempfile
import time
import zipfile

import psutil

from benchmarks.speed import peak_megabytes
from pickface.runtime import limits
from pickface_service.imports import limits as files
from pickface_service.settings import BODY_BYTES
from tests.requests import history, item, request, waves
from tests.running import Service

CAP_BYTES = 2 * 10**9
RULE = {"kind": "days_of_cover"}


def site(faces, decider=None, **fields):
    crew = {"staff": 1, "restocks_per_worker": 1}
    return request(*(item(str(number)) for number in range(faces)), decider=decider, labour=crew) | fields


def past(limit, per_face):
    return limit // per_face + 1


def with_customers(count, lines):
    orders = {str(number): {"kind": "constant", "value": 1} for number in range(lines)}
    body, gap = site(lines), {"kind": "constant", "value": 2}
    body["warehouse"]["customers"] = [{"id": str(n), "interarrival": gap, "orders": orders} for n in range(count)]
    return body


def tree(faces, branching):
    return site(faces, {"kind": "stochastic_program", "branching": branching})


def simulation(faces, days, runs=1, deciders=1, **rule):
    return site(faces, days=days, runs=runs, deciders=[RULE | rule | {"name": str(n)} for n in range(deciders)])


def workbook(sheet):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", sheet)
    return file.getvalue()


def requests():
    yield "A body's size", "/decide", b" " * (BODY_BYTES + 1)
    yield "Objects and lists", "/decide", {"warehouse": [[]] * limits.JSON_CONTAINERS}
    yield "Nesting", "/decide", b"[" * 202 + b"]" * 202
    yield "Items", "/decide", site(limits.ITEMS + 1)
    yield "Customers", "/decide", with_customers(limits.CUSTOMERS + 1, 1)
    yield "Order lines", "/decide", with_customers(past(limits.ORDER_LINES, 100), 100)
    yield "A quantity", "/decide", request(item(capacity=limits.UNITS + 1))
    yield "A cost", "/decide", request(item(restock_cost=limits.COST + 1))
    yield "A history", "/decide", request(item(demand=history([1] * (limits.HISTORY_DAYS + 1))))
    yield "A replay", "/simulations", site(1, replay={"0": [1] * (limits.DAYS + 1)}, deciders=[RULE])
    yield "Simulated days", "/simulations", simulation(1, limits.DAYS + 1)
    yield "A time limit", "/decide", site(1, {"kind": "auto", "time_limit": limits.TIME_LIMIT_SECONDS + 1})
    yield "A horizon", "/decide", site(1, {"kind": "lookahead", "horizon": limits.HORIZON_DAYS + 1})
    yield "Its item-days", "/decide", site(past(limits.HORIZON_SIZE, 60), {"kind": "lookahead", "horizon": 60})
    yield "A tree's depth", "/decide", tree(1, [1] * (limits.TREE_DEPTH + 1))
    yield "A tree's size", "/decide", tree(past(limits.TREE_SIZE, 10 + 2 * 100 + 3 * 1_000), [10, 10, 10])
    yield "A robust horizon", "/decide", site(1, {"kind": "robust", "horizon": limits.ROBUST_DAYS + 1})
    yield "Its schedules", "/decide", site(past(limits.ROBUST_SIZE, 2**7), {"kind": "robust"})
    yield "Deciders", "/simulations", simulation(1, 1, deciders=limits.DECIDERS + 1)
    yield "Runs", "/simulations", simulation(1, 1, runs=limits.RUNS + 1)
    yield "Decider-days", "/simulations", simulation(1, past(limits.DAILY_RECORDS, 20), deciders=20)
    yield "Mornings", "/simulations", simulation(1, past(limits.SIMULATED_MORNINGS, limits.RUNS), limits.RUNS)
    yield "Item-mornings", "/simulations", simulation(past(limits.SIMULATION_SIZE, 20_000), 200, 100)
    yield "all_knowing", "/simulations", simulation(past(limits.TREE_SIZE, 28**2 // 2), 28, kind="all_knowing")
    staffed = site(past(limits.STAFFING_SIZE, 24))
    staffed["warehouse"]["waves"] = waves(24)
    yield "Staffing", "/staffing", staffed
    yield "A forecast", "/forecasts", site(past(limits.FORECAST_SIZE, 14 * 8))
    yield "A batch", "/batches", {"requests": [{"route": "/decide", "body": site(100)}] * (limits.BATCH_REQUESTS + 1)}
    # Each of these faces has about 22,490 links.
    packed, lumpy = tree(715, [1] * 60), {"kind": "negative_binomial", "mean": 1_000, "variance": 10**6}
    for face in packed["warehouse"]["items"]:
        face |= {"capacity": 5_000, "pack_size": 97, "demand": lumpy}
    yield "A tree's links", "/decide", packed

    header = b"sku,on_hand,capacity\n"
    yield "A file's faces", "/imports", header + b"".join(b"%d,0,9\n" % n for n in range(limits.ITEMS + 1))
    yield "A file's cells", "/imports", header + b",,\n" * (files.TEXT_CELLS // 3 + 1)
    yield "A file's columns", "/imports", header.strip() + b",x" * (files.MOST_COLUMNS - 2)
    yield "A late header", "/imports", b"title\n" * files.HEADER_ROWS + header + b"A,0,9\n"
    yield "An unpacked workbook", "/imports", workbook(b" " * (files.UNPACKED_BYTES + 1))
    yield "A workbook's cells", "/imports", workbook(b'<c r="AD1000001"/>')


def main():
    with tempfile.TemporaryDirectory() as scratch, Service(scratch, "--workers", 1) as service:
        (api,), times = service.children("api"), {}
        for process in api, *service.children("worker"):
            process.rlimit(psutil.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
        for name, route, body in requests():
            content = body if isinstance(body, bytes) else json.dumps(body)
            sent = {"files": {"faces": content, "demand": b"date,sku,quantity\n"}} if route == "/imports" else {}
            started = time.perf_counter()
            response = service.http.post(route, **sent or {"content": content})
            times[name] = time.perf_counter() - started
            print(f"{name}: {response.status_code} in {times[name]:.2f} s. {response.json().get('detail', '')[:110]}")
            assert response.status_code in (413, 422), response.text[:500]
        slowest = max(times, key=times.get)
        print(f"Slowest: {slowest}, {times[slowest]:.2f} s. The API's peak memory: {peak_megabytes(api):.0f} MB")


if __name__ == "__main__":
    main()
