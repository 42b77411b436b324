"""From order lines, ledgers and totals to each face's history."""
