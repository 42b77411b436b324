"""The commands and snippets of the README and the docs run as written. `text` blocks need Docker or another machine."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from pickface.notes import Note
from pickface_service.cli.notices import IN_SETTINGS
from pickface_service.imports.notes import Note as FileNote
from pickface_service.sites.notes import Note as SiteNote
from tests.manual import ODOO, ROOT, TRYTON, blocks, run_script
from tests.requests import decide
from tests.running import Service
from tests.worker.test_stored_records import holds

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# CI itself runs the tests, and test_the_run_script_serves the service.
SET_UP = re.compile(r"^\./run (serve|test)\b.*$", re.MULTILINE)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("curl"), reason="The commands need curl")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh") and page not in (ODOO, TRYTON)], ids=lambda page: page.name
)
def test_the_commands_run(page, service, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = (
        SET_UP.sub("", blocks(page, "sh")).replace("http://127.0.0.1:8000", service.url).replace("./run ", "pickface ")
    )
    run = run_script(script, tmp_path, no_proxy="127.0.0.1")
    assert run.returncode == 0, run.stderr
    assert run.stdout


def test_the_readme_shows_the_first_calls_answer():
    readme = ROOT / "README.md"
    answer = decide(json.loads(re.search(r"-d '(.*?)'", readme.read_text(), re.DOTALL)[1]))
    assert holds(answer, json.loads(blocks(readme, "json")))


def test_the_command_line_and_the_page_advise_on_codes_that_exist():
    script = (ROOT / "service/pickface_service/page/parts/notices.js").read_text()
    on_the_page = re.findall(r'(?m)^  (\w+):\s+"', script)
    attention = (ROOT / "service/pickface_service/page/views/attention.js").read_text()
    ranked = re.findall(r'(?m)^  "(\w+)",$', attention)
    codes = {note.name.lower() for note in (*Note, *FileNote, *SiteNote)}
    assert on_the_page and ranked and {*on_the_page, *ranked, *IN_SETTINGS} <= codes


def test_the_python_snippet_runs(capsys):
    exec(blocks(ROOT / "docs/python.md", "python"), {})
    assert "difference=" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists(), target
        assert not heading or f"# {heading.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()


@pytest.mark.slow
def test_the_run_script_serves(tmp_path):
    if Path(sys.prefix) != ROOT / ".venv":
        pytest.skip("The tests were not started by ./run test")
    with Service(tmp_path, command=[ROOT / "run"]) as service:
        assert "<title>pickface</title>" in service.http.get("/").text
