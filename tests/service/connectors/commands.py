"""Running a connector's command, and reading what it gives."""

import json
import sys

import pytest

from pickface_service.cli import main

WEEK = [9, 12, 7, 10, 15, 8, 11]


def runner(name, usual_url, secret, monkeypatch, capsys):
    """It runs the command in this process, and gives its status, output and errors."""

    def run(site, *flags, url=None):
        own = ["--warehouse", site.code] if site else []
        monkeypatch.setattr(sys, "argv", ["pickface", name, url or usual_url, *own, *map(str, flags)])
        with pytest.raises(SystemExit) as stop:
            main()
        output, errors = capsys.readouterr()
        assert secret not in output + errors
        return stop.value.code, output, errors

    return run


def answering(command):
    def run(site, *flags, **options):
        status, output, errors = command(site, *flags, *["--format", "json"] * ("--request" not in flags), **options)
        assert status == 0, errors
        return json.loads(output)

    return run


def crew(restocks):
    return "--staff", 1, "--restocks-per-worker", restocks


def with_bulk(item):
    return {"bulk_stock": sum(source["quantity"] for source in item.get("sources", ()))} | item


def items_in(document):
    return {each["sku"]: with_bulk(each) for each in document["warehouse"]["items"]}


def moved(plan):
    return {task["sku"]: task["quantity"] for task in plan["tasks"]}


def running_low(site, count):
    """Faces for 40 that hold 0, 1, 2, 0 and so on, and sell about 10 a day."""
    skus = [f"S{number:02}" for number in range(count)]
    site.add_faces(dict.fromkeys(skus, 40))
    site.add_history(dict.fromkeys(skus, WEEK[:2] if count > 10 else WEEK))
    site.stock_up({sku: number % 3 for number, sku in enumerate(skus)})
    return skus
