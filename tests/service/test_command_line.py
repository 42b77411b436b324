import json
import os
import pty
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import pickface
from pickface_service.cli import COMMANDS, app
from pickface_service.cli.columns import print_table
from pickface_service.examples.sites import grocery_site
from tests.requests import item, request
from tests.running import PICKFACE, run_command


@pytest.mark.slow
def test_decide_prints_a_table_json_or_csv(tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(request(item("[bold]A\x1b[2J", pack_size=12))))
    assert "[bold]A\\x1b[2J" in run_command("decide", path).stdout
    assert json.loads(run_command("decide", path, "--format", "json").stdout)["restocks"][0]["quantity"] == 48
    assert run_command("decide", path, "--format", "csv").stdout.startswith("sku,location,")


@pytest.mark.slow
def test_bad_input_gets_a_message_and_no_traceback(tmp_path):
    wrong = run_command("decide", "-", text_in=json.dumps(request(item(capacity=-1))))
    assert wrong.returncode == 2
    assert wrong.stderr.startswith("warehouse.items[0].capacity (sku 'A'): Input should be greater than")
    missing = run_command("decide", tmp_path / "absent.json")
    assert (missing.returncode, missing.stderr.count("\n")) == (2, 1)


def test_a_sku_comes_out_whole_whatever_the_locale():
    body = json.dumps(request(item("Café"), decider={"kind": "days_of_cover"}))
    assert '"Café"' in run_command("decide", "-", "--format", "csv", text_in=body, PYTHONIOENCODING="ascii").stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [
        (["--help"], {"numpy", "pydantic", "rich"}),
        (["serve", "--help"], {"numpy", "fastapi", "redis"}),
        (["example", "small-warehouse"], {"numba", "scipy", "fastapi"}),
        (["odoo", "--help"], {"fastapi", "pyarrow", "highspy"}),
        (["tryton", "--help"], {"fastapi", "pyarrow", "highspy"}),
        (["decide", "-"], {"fastapi", "redis", "pyarrow", "highspy", "pickface.simulator.running"}),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unneeded):
    run = run_command(*arguments, text_in=json.dumps(request(item())), PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert (run.returncode, "typer" in imported, imported & unneeded) == (0, True, set())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_listed_and_has_its_own_help(name):
    listed, own = (CliRunner().invoke(app, [*words, "--help"]).stdout for words in ([], [name]))
    assert all(COMMANDS[name][1] in " ".join(text.split()) for text in (listed, own))
    assert name in ("openapi", "site") or "--format" in own or "--threads" in own or "to list them" in own


def test_every_public_name_can_be_imported():
    assert [getattr(pickface, name).__name__ for name in pickface.__all__] == pickface.__all__
    assert set(pickface.__all__) <= set(dir(pickface)) and not hasattr(pickface, "plan")


def test_columns_line_up_outside_a_terminal(capsys):
    print_table(["sku", "units"], [["倉庫", 1200], ["A\n", 0.25], [None, 3]])
    assert capsys.readouterr().out.splitlines() == [
        " sku    units",
        "──────────────",
        " 倉庫   1,200",
        " A\\n      0.2",
        "            3",
    ]


def on_a_terminal(*command):
    """What it prints, and what it shows on a terminal that is its standard error."""
    screen, terminal = pty.openpty()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(terminal)
        shown = subprocess.run(["cat"], stdin=screen, capture_output=True).stdout.decode()
        os.close(screen)
        return run.stdout.read().decode(), shown


@pytest.mark.slow
def test_work_that_goes_on_shows_its_share_and_says_when_it_compiles():
    script = """if True:
        import time
        from numba.core.event import trigger_event
        import pickface.runtime.compiling
        from pickface_service.cli.progress import progress_bar
        with progress_bar("Working") as progress:
            with trigger_event("numba:compile"):
                time.sleep(1)
            progress(0.42)
            time.sleep(0.5)
        time.sleep(0.3)
        print("done")
    """
    printed, shown = on_a_terminal(sys.executable, "-c", script)
    assert printed == "done\n"
    assert 0 < shown.index("Compiling") < shown.index("Working") < shown.index("42%")


@pytest.mark.slow
def test_progress_stays_out_of_what_a_command_prints(tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(request() | {"warehouse": grocery_site(300)}))
    printed, shown = on_a_terminal(*PICKFACE, "policies", path, "--format", "csv")
    assert "Setting levels" in shown
    assert printed.startswith("sku,") and printed.count("\n") == 301 and "\x1b" not in printed


def test_explain_lists_the_faces_without_a_task():
    body = json.dumps(request(item("low"), item("full", on_hand=50)))
    plain, explained = (
        CliRunner().invoke(app, ["decide", "-", *flags], input=body).stdout for flags in ([], ["--explain"])
    )
    assert "full" not in plain and "the face holds all that it can" in explained


def test_help_names_the_words_that_a_flag_takes():
    assert "One of: daily, at_restock." in CliRunner().invoke(app, ["decide", "-h"], env={"COLUMNS": "400"}).stdout


def test_help_says_which_flags_take_a_number():
    lines = CliRunner().invoke(app, ["decide", "-h"], env={"COLUMNS": "400"}).stdout.splitlines()
    shown = dict(line.split()[1:3] for line in lines if " --" in line[:5])
    assert [shown[flag] for flag in ("--staff", "--restock-cost", "--holidays")] == ["<int>", "<float>", "<str>"]
