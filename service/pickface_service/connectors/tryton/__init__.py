"""The connector for Tryton, with its modules stock and stock_supply."""
