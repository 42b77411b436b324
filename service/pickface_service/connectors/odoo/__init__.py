"""Odoo 19 with Inventory, through its JSON-2 API."""
