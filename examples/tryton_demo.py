"""Fills an empty Tryton with a small warehouse: TRYTON_ADMIN_PASSWORD=... python examples/tryton_demo.py URL

It also makes the user `pickface`, with the password in PICKFACE_TRYTON_PASSWORD.
"""

import datetime
import os
import random
import sys

from proteus import Model, config

DAYS = 56
# Name, unit, mean demand a day, and what the face holds.
GOODS = [
    ("Coffee", "Unit", 18, 80),
    ("Tea", "Unit", 9, 60),
    ("Sugar", "Unit", 12, 40),
    ("Oats", "Unit", 4, 30),
    ("Honey", "Unit", 2, 24),
    ("Flour", "Kilogram", 15, 50),
]


def make(model, **values):
    record = Model.get(model)(**values)
    record.save()
    return record


def find(model, **values):
    return Model.get(model).find([(name, "=", value) for name, value in values.items()])[0]


def book(company, product, origin, goal, quantities):
    """Moves that were done so many days ago. The proxy makes them all in one call."""
    way = {"company": company.id, "from_location": origin.id, "to_location": goal.id}
    today, goods = datetime.date.today(), {"product": product.id, "unit": product.default_uom.id}
    moves = [
        way | goods | {"quantity": quantity, "effective_date": today - datetime.timedelta(ago)}
        for ago, quantity in quantities.items()
    ]
    context, shipments = config.get_config().context, config.get_config().get_proxy("stock.shipment.internal")
    ids = shipments.create([way | {"moves": [("create", moves)]}], context)
    for step in (shipments.wait, shipments.assign_force, shipments.do):
        step(ids, context)


def set_up_company(password):
    currency = make("currency.currency", name="Euro", code="EUR", symbol="€")
    company = make("company.company", party=make("party.party", name="Demo Grocer"), currency=currency)
    planner = make("res.user", name="pickface", login="pickface", password=password)
    planner.groups.extend(find("res.group", name=name) for name in ("Stock", "Stock Administration"))
    for user in (planner, find("res.user", login="admin")):
        user.companies.append(find("company.company", id=company.id))
        user.company = company
        user.save()
    return company


def set_up_warehouse(company):
    warehouse, lost = find("stock.location", type="warehouse"), find("stock.location", type="lost_found")
    bulk, picking = (make("stock.location", name=name, parent=warehouse.storage_location) for name in ("Bulk", "Pick"))
    warehouse.picking_location = picking
    warehouse.save()
    dice = random.Random(1)
    for number, (name, unit, mean, holds) in enumerate(GOODS, start=1):
        template = make("product.template", name=name, code=name.upper(), default_uom=find("product.uom", name=unit))
        product, face = template.products[0], make("stock.location", name=f"P-{number:02}", parent=picking)
        levels = {"min_quantity": holds // 4, "target_quantity": holds}
        make("stock.order_point", type="internal", product=product, location=face, provisioning_location=bulk, **levels)
        picks = [round(dice.gammavariate(4, mean / 4), 1 if unit == "Kilogram" else 0) for _ in range(DAYS)]
        book(company, product, lost, bulk, {DAYS: 5000})
        book(company, product, lost, face, {DAYS: round(sum(picks) + dice.randint(0, holds // 2), 1)})
        book(company, product, face, warehouse.output_location, {DAYS - day: each for day, each in enumerate(picks)})


if __name__ == "__main__":
    url, admin, planner = sys.argv[1], os.environ["TRYTON_ADMIN_PASSWORD"], os.environ["PICKFACE_TRYTON_PASSWORD"]
    with config.set_xmlrpc_session(f"{url.rstrip('/')}/rpc/", "admin", admin):
        if Model.get("company.company").find([]):
            sys.exit("This database has a company already, and the demo is for an empty one")
        company = set_up_company(planner)
    with config.set_xmlrpc_session(f"{url.rstrip('/')}/rpc/", "admin", admin):  # Now it has that company.
        set_up_warehouse(company)
    print(f"The warehouse has {len(GOODS)} faces and {DAYS} days of picks")
