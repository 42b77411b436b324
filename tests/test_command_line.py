import json

from tests.requests import item, request
from tests.running import run_command


def test_decide_prints_a_table_json_or_csv(tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(request(item("[bold]A\x1b[2J", pack_size=12))))
    assert "[bold]A\\x1b[2J" in run_command("decide", path).stdout
    assert json.loads(run_command("decide", path, "--format", "json").stdout)["restocks"][0]["quantity"] == 48
    assert run_command("decide", path, "--format", "csv").stdout.startswith("sku,location,")


def test_bad_input_gets_a_message_and_no_traceback(tmp_path):
    wrong = run_command("decide", "-", text_in=json.dumps(request(item(capacity=-1))))
    assert wrong.returncode == 2
    assert wrong.stderr.startswith("warehouse.items[0].capacity (sku 'A'): Input should be greater than")
    missing = run_command("decide", tmp_path / "absent.json")
    assert (missing.returncode, missing.stderr.count("\n")) == (2, 1)


def test_a_sku_comes_out_whole_whatever_the_locale():
    body = json.dumps(request(item("Café"), decider={"kind": "days_of_cover"}))
    assert '"Café"' in run_command("decide", "-", "--format", "csv", text_in=body, PYTHONIOENCODING="ascii").stdout
