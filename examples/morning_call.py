"""The daily call, with retries: python examples/morning_call.py URL REQUEST.json > tasks.csv"""

import hashlib
import os
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

ATTEMPTS = 6


def tasks_for(url: str, body: bytes) -> bytes:
    headers = {"Accept": "text/csv", "Content-Type": "application/json"}
    headers["Idempotency-Key"] = hashlib.sha256(body).hexdigest()
    if key := os.environ.get("PICKFACE_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    for attempt in range(ATTEMPTS):
        try:
            request = urllib.request.Request(f"{url}/decide?sort=walk", body, headers)
            with urllib.request.urlopen(request, timeout=45) as response:
                return response.read()
        except urllib.error.HTTPError as error:
            if error.code < 500 and error.code != 429:  # The same request would be refused again.
                sys.exit(error.read().decode())
            time.sleep(int(error.headers.get("Retry-After", 5)))
        except OSError:
            time.sleep(2**attempt)
    sys.exit("pickface did not answer; use the WMS's own min/max levels today")


if __name__ == "__main__":
    sys.stdout.buffer.write(tasks_for(sys.argv[1], Path(sys.argv[2]).read_bytes()))
