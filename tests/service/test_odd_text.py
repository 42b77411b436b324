"""Misspelt query parameters, and skus that a spreadsheet or a terminal could take for orders."""

import csv
import io
import json
import os
import pty
import re
import subprocess

import pytest

from tests.files import daily, histories, imported
from tests.requests import item, request
from tests.running import PICKFACE, clean_environment, run_command

FORMULAS = ["\x01=1+1", "\ufeff=1+1", "\u200b@SUM(A1)", " \x00\u2060-1", "\u3164=1", "\ufe0f\U000e0020+1"]
CONTROLS = ["A\x1b[2J", "B\x9b2J", "C\x7f\u202e", "D\x1dé\U000e0041"]
BODY = request(*map(item, FORMULAS + CONTROLS))
IN_A_SHEET = {f"'{sku}" for sku in FORMULAS} | set(CONTROLS)


def test_every_route_names_a_query_parameter_that_it_does_not_take(service):
    for path, operations in service.http.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            listed = {each["name"]: "1" for each in operation.get("parameters", []) if each["in"] == "query"}
            response = service.http.request(method, re.sub(r"\{.*?\}", "x", path), params=listed | {"srot": "walk"})
            assert response.status_code == 422, path
            assert [error["path"] for error in response.json()["errors"]] == ["srot"]


def test_a_link_to_the_page_may_carry_any_query(service):
    assert [service.http.get(f"{path}?from=mail").status_code for path in ("/", "/docs", "/static/app.js")] == [200] * 3


def skus_in(sheet):
    return {row["sku"] for row in csv.DictReader(io.StringIO(sheet, newline=""))}


def is_harmless(text):
    return re.sub("\r?\n", "", text).isprintable()


def test_the_service_keeps_odd_skus_as_text(service):
    assert skus_in(service.http.post("/decide", json=BODY, headers={"Accept": "text/csv"}).text) == IN_A_SHEET
    assert {task["sku"] for task in service.result("/decide", BODY)["restocks"]} == {*FORMULAS, *CONTROLS}


def test_an_import_takes_the_apostrophe_off_again():
    faces = 'sku,on_hand,capacity\n"\'\x01=1",4,60\n'
    assert list(histories(imported(faces, daily(",\x01=1,5")))) == ["\x01=1"]


@pytest.mark.slow
def test_the_command_line_keeps_odd_skus_as_text():
    sheet, document, table = (
        run_command("decide", "-", "--format", form, text_in=json.dumps(BODY)).stdout
        for form in ("csv", "json", "table")
    )
    assert skus_in(sheet) == IN_A_SHEET
    assert {task["sku"] for task in json.loads(document)["restocks"]} == {*FORMULAS, *CONTROLS}
    assert is_harmless(document) and "é" in document
    assert is_harmless(table) and r"A\x1b[2J" in table


@pytest.mark.slow
def test_a_sheet_on_a_terminal_shows_control_characters():
    screen, terminal = pty.openpty()
    command, body = [*PICKFACE, "decide", "-", "--format", "csv"], request(*map(item, CONTROLS))
    with os.fdopen(screen, "rb", buffering=0) as reading, os.fdopen(terminal, "wb") as writing:
        subprocess.run(command, input=json.dumps(body).encode(), stdout=writing, env=clean_environment(), check=True)
        os.write(terminal, b"The end\n")
        shown = b"".join(iter(reading.readline, b"The end\r\n")).decode()
    assert is_harmless(shown) and r'"A\x1b[2J"' in shown
