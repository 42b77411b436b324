"""Reading and running the manual's blocks of code."""

import re
import subprocess
import sys
from pathlib import Path

from tests.running import clean_environment

ROOT = Path(__file__).parents[1]
# The connectors' tests run the commands of these.
ODOO, TRYTON = ROOT / "docs/odoo.md", ROOT / "docs/tryton.md"


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL))


def run_script(script, folder, **variables):
    environment = clean_environment(**variables)
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
    return subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script], cwd=folder, env=environment, capture_output=True, text=True
    )
