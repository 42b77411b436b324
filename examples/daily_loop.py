"""A stored site's morning, with retries: python examples/daily_loop.py SITE_URL DATE RECORDS.json > tasks.csv"""

import json
import os
import sys
import time
import urllib.error
import urllib.request
import uuid
from pathlib import Path

ATTEMPTS, RECORDS_IN_A_CALL = 6, 50_000


def post(url: str, body: dict, accept: str = "application/json") -> bytes:
    """A record's id and the Idempotency-Key make every call safe to repeat."""
    headers = {"Accept": accept, "Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
    if key := os.environ.get("PICKFACE_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    request = urllib.request.Request(url, json.dumps(body).encode(), headers)
    for attempt in range(ATTEMPTS):
        try:
            with urllib.request.urlopen(request, timeout=120) as response:
                return response.read()
        except urllib.error.HTTPError as error:
            if error.code < 500 and error.code != 429:  # The same request would be refused again.
                sys.exit(error.read().decode())
            time.sleep(int(error.headers.get("Retry-After", 5)))
        except OSError:
            time.sleep(2**attempt)
    sys.exit("pickface did not answer; use the WMS's own min/max levels today")


if __name__ == "__main__":
    site, date, records = sys.argv[1], sys.argv[2], json.loads(Path(sys.argv[3]).read_bytes())["records"]
    for first in range(0, len(records), RECORDS_IN_A_CALL):
        post(f"{site}/records", {"records": records[first : first + RECORDS_IN_A_CALL]})
    sys.stdout.buffer.write(post(f"{site}/decide?sort=walk", {"date": date}, accept="text/csv"))
