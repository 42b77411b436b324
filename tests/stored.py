"""Short ways to talk to a stored site over HTTP."""

import datetime
import itertools
import uuid

from tests.requests import MONDAY

_numbers = itertools.count()


def day(number):
    """So many days after the Monday of most requests."""
    return str(datetime.date.fromisoformat(MONDAY) + datetime.timedelta(number))


def record(kind, sku, number, quantity, **fields):
    return {"id": f"r{next(_numbers)}", "kind": kind, "sku": sku, "date": day(number), "quantity": quantity, **fields}


def pick(sku, number, quantity, **fields):
    return record("pick", sku, number, quantity, **fields)


def as_stateless(plan):
    """Without what differs from call to call, and what only a stored site's plan has."""
    kept = {name: part for name, part in plan.items() if name not in ("plan_id", "date", "made_at")}
    tasks = [{name: part for name, part in task.items() if name != "id"} for task in plan["restocks"]]
    return kept | {"restocks": tasks, "decider": plan["decider"] | {"seconds": 0}}


def new_id():
    """Every id has the letters that a font may join, so that no test passes by the luck of its id."""
    return f"office-{uuid.uuid4().int % 10**12:012}"


class Stored:
    def __init__(self, http, body=None, id=None):
        self.http, self.id = http, id or new_id()
        self.path = f"/sites/{self.id}"
        if body:
            self.ask("PUT", "", body)

    def call(self, method, path="", body=None, headers=None, **query):
        return self.http.request(method, self.path + path, json=body, params=query, headers=headers)

    def ask(self, method, path="", body=None, **query):
        response = self.call(method, path, body, **query)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def refusal(self, method, path="", body=None, **query):
        """By path, each error's message."""
        response = self.call(method, path, body, **query)
        assert response.status_code == 422, response.text
        return {error["path"]: error["message"] for error in response.json()["errors"]}

    def send(self, *records):
        return self.ask("POST", "/records", {"records": list(records)})

    def change(self, *items, date=None, time=None, **warehouse):
        when = {name: value for name, value in (("date", date), ("time", time)) if value}
        return self.ask("PATCH", "", when | {"warehouse": warehouse | {"items": list(items)}})

    def upload(self, faces, demand, **options):
        response = self.http.post(f"{self.path}/imports", files={"faces": faces, "demand": demand}, data=options)
        assert response.is_success, response.text
        return response.json()

    def plan(self, number, **more):
        return self.ask("POST", "/decide", {"date": day(number), **more})

    def mark(self, task, status, **more):
        return self.ask("PATCH", f"/tasks/{task['id']}", {"status": status, **more})

    def tasks(self, **query):
        return self.ask("GET", "/tasks", **query)["tasks"]

    def request(self, number, **query):
        return self.ask("GET", "/request", date=day(number), **query)

    def warehouse(self, number, **query):
        return self.request(number, **query)["warehouse"]

    def items(self, number, **query):
        return {item["sku"]: item for item in self.warehouse(number, **query)["items"]}

    def history(self, sku, number):
        return self.items(number)[sku]["demand"]["quantities"]

    def report(self, **query):
        return self.ask("GET", "/report", **query)
