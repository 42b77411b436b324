"""Gives an Odoo a small pick area: odoo shell --database NAME < examples/odoo_demo.py

It also makes the user `pickface`, and writes its API key to the file `key`, and a new password for `admin` to
`password`. Only Odoo's shell can make a key without a browser.
"""

import datetime
import random
import secrets
from pathlib import Path

env = globals()["env"]  # Odoo's shell provides it.
DAYS = 56
# Name, unit, mean demand a day, and what the face holds.
GOODS = [
    ("Coffee", "unit", 18, 80),
    ("Tea", "unit", 9, 60),
    ("Sugar", "unit", 12, 40),
    ("Oats", "unit", 4, 30),
    ("Honey", "unit", 2, 24),
    ("Flour", "kgm", 15, 50),
]


def make(model, **values):
    """As admin, since Odoo deletes its superuser's manual reordering rules when they have nothing to order."""
    return env[model].with_user(env.ref("base.user_admin")).sudo().create(values)


def ship(product, days_ago, quantity):
    way = {"location_id": bulk.id, "location_dest_id": env.ref("stock.stock_location_customers").id}
    move = make("stock.move", product_id=product.id, product_uom_qty=quantity, quantity=quantity, picked=True, **way)
    move._action_done()
    move.date -= datetime.timedelta(days_ago)


shown = ("group_stock_multi_locations", "group_stock_adv_location", "group_uom")
make("res.config.settings", **dict.fromkeys(shown, True)).execute()
warehouse, dice = env.ref("stock.warehouse0"), random.Random(0)
bulk, pick = (make("stock.location", name=name, location_id=warehouse.lot_stock_id.id) for name in ("Bulk", "Pick"))
route = make("stock.route", name="Restock from bulk", product_selectable=True)
pull = {"location_src_id": bulk.id, "location_dest_id": pick.id, "picking_type_id": warehouse.int_type_id.id}
make("stock.rule", name="Bulk to pick", route_id=route.id, action="pull", **pull)
for number, (name, unit, mean, holds) in enumerate(GOODS, start=1):
    unit = env.ref(f"uom.product_uom_{unit}")
    product = make("product.product", name=name, default_code=name.upper(), is_storable=True, uom_id=unit.id)
    face = make("stock.location", name=f"P{number}", location_id=pick.id)
    env["stock.quant"]._update_available_quantity(product, bulk, 100 * mean)
    env["stock.quant"]._update_available_quantity(product, face, dice.randint(1, holds // 2))
    for days_ago in range(DAYS, 0, -1):
        if quantity := max(round(dice.gauss(mean, mean**0.5)), 0):
            ship(product, days_ago, quantity)
    levels = {"product_min_qty": holds // 4, "product_max_qty": holds, "trigger": "manual"}
    make("stock.warehouse.orderpoint", product_id=product.id, location_id=face.id, route_id=route.id, **levels)

groups = env.ref("base.group_user") | env.ref("stock.group_stock_manager")
user = make("res.users", name="pickface", login="pickface", tz="UTC", group_ids=groups.ids)
key = env["res.users.apikeys"].with_user(user).sudo()._generate(None, "pickface", None)
env.ref("base.user_admin").password = password = secrets.token_urlsafe()
env.cr.commit()
Path("password").write_text(password)
Path("key").write_text(key)
