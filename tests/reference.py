"""The day's rules in plain Python, and brute force over them. Nothing here uses the engine."""

import functools
import itertools
import math

import numpy as np

COSTS = ("restock_cost", "bulk_pick_cost", "handling_cost", "direct_pick_cost", "holding_cost")


def room_in(face, level):
    return face.get("fill_to", face["capacity"]) - face.get("blocked", 0) - level if face["capacity"] else 0


def quantity_for(item, level):
    """The level of an item with `faces` has a figure for each. Blocked units are no part of a level."""
    pack = item.get("pack_size", 1)
    faces = zip(item["faces"], level, strict=True) if "faces" in item else [(item, level)]
    packs = sum(max(room_in(face, held), 0) // pack for face, held in faces)
    return packs * pack if packs >= item.get("min_packs", 1) else 0


def one_day(item, level, moved, demand, backlog, first=True, last=True):
    """The day's cost and tomorrow's level. A wave may be its day's `first` and `last`, or not."""
    if "faces" in item:
        alone = {name: value for name, value in item.items() if name != "faces"}
        return one_day(alone, sum(level), moved, demand, backlog)[0], lived_by_faces(
            item, level, moved, demand, backlog
        )
    restock, bulk, handling, direct, holding = (item.get(name, 0) for name in COSTS)
    filled = level + moved
    cost = restock + handling * (max(filled, 0) + max(level, 0)) if moved else 0
    while "emergency_cost" in item and demand > filled and (fill := quantity_for(item | {"min_packs": 1}, 0)):
        cost, filled = cost + item["emergency_cost"], filled + fill
    short = max(demand - (filled if first else max(filled, 0)), 0)
    cost += direct * min(demand, max(filled, 0)) + bulk * short + last * holding * max(filled - demand, 0)
    return cost, filled - demand if backlog else max(filled - demand, 0)


def lived_by_faces(item, levels, moved, demand, backlog):
    """Pack by pack and unit by unit. Pickers finish an opened pack first, and the first face owes what all lack."""
    levels, pack = list(levels), item.get("pack_size", 1)
    for _ in range(moved // pack):
        roomy = [place for place, face in enumerate(item["faces"]) if room_in(face, levels[place]) >= pack]
        levels[min(roomy, key=levels.__getitem__)] += pack
    for _ in range(demand):
        if stocked := [place for place, level in enumerate(levels) if level > 0]:
            levels[max(stocked, key=lambda place: levels[place] % pack)] -= 1
        else:
            levels[0] -= backlog
    return tuple(levels)


def crews_of(warehouse):
    return warehouse.get("crews") or ([warehouse["labour"]] if warehouse.get("labour") else [])


def crew_of(warehouse, item):
    crews = crews_of(warehouse)
    named = [crew for crew in crews if item.get("zone") in crew.get("zones", [])]
    return (named or [crew for crew in crews if "zones" not in crew])[0]


def work_of(crew, item, moved):
    if not moved or "restocks_per_worker" in crew:
        return int(moved > 0)
    return item.get("restock_minutes", 6) + item.get("minutes_per_pack", 0) * (moved // item.get("pack_size", 1))


def wages(labour, work):
    if not labour:
        return 0
    pace = labour.get("minutes_per_worker") or labour["restocks_per_worker"]
    flex = max(math.ceil(round(work / pace, 9)) - labour["staff"], 0)
    if flex > labour.get("max_flex", 0):
        return math.inf
    return labour["staff"] * labour.get("staff_cost", 0) + flex * labour.get("flex_cost", 0)


def is_outsized(warehouse, item):
    """Whether its crew's whole day is enough for a pack, and too little to fill it from empty."""
    if not crews_of(warehouse):
        return False
    crew, empty = crew_of(warehouse, item), [0] * len(item["faces"]) if "faces" in item else 0
    one, full = (
        wages(crew, work_of(crew, item, moved)) for moved in (item.get("pack_size", 1), quantity_for(item, empty))
    )
    return one < math.inf == full


def quantities_for(item, level, partly, outsized=False):
    most, pack = quantity_for(item, level), item.get("pack_size", 1)
    fewer = range(pack * item.get("min_packs", 1), most, pack)
    return sorted({0, most, *(fewer if partly and (item.get("holding_cost") or outsized) else ())})


def plans(warehouse, levels, partly=False, today=False):
    """Every feasible set of restocks: the units moved, and the wages. `partly` allows fewer packs where auto does."""
    items = warehouse["items"]
    options = [
        quantities_for(item, level, partly, is_outsized(warehouse, item))
        for item, level in zip(items, levels, strict=True)
    ]
    for moved in itertools.product(*options):
        pay = 0
        for crew in crews_of(warehouse):
            mine = [(item, units) for item, units in zip(items, moved, strict=True) if crew_of(warehouse, item) is crew]
            pay += wages(crew, today * crew.get("committed", 0) + sum(work_of(crew, *task) for task in mine))
        if pay < math.inf:
            yield moved, pay


def whole_day(warehouse, levels, moved, demands):
    backlog = warehouse.get("shortage") == "backlog"
    days = [one_day(*face, backlog) for face in zip(warehouse["items"], levels, moved, demands, strict=True)]
    return sum(cost for cost, _ in days), tuple(level for _, level in days)


def starting_levels(warehouse):
    lowest = -math.inf if warehouse.get("shortage") == "backlog" else 0

    def level(face):
        return max(face["on_hand"] - face.get("blocked", 0), lowest)

    return tuple(tuple(map(level, item["faces"])) if "faces" in item else level(item) for item in warehouse["items"])


def root_costs(warehouse, tree, partly=False):
    """The least expected cost of the tree after each possible plan at its root."""
    nodes, plans_at = {}, functools.cache(lambda levels, today: list(plans(warehouse, levels, partly, today)))
    lived = functools.cache(functools.partial(whole_day, warehouse))

    def by_plan(node, levels):
        costs = {}
        for moved, pay in plans_at(levels, node is tree):
            costs[moved] = pay
            for child in node["children"]:
                cost, after = lived(levels, moved, tuple(child["demand"][item["sku"]] for item in warehouse["items"]))
                nodes[id(child)] = child
                costs[moved] += child["probability"] * (cost + best(id(child), after))
        return costs

    @functools.cache
    def best(key, levels):
        return min(by_plan(nodes[key], levels).values()) if nodes[key].get("children") else 0

    return by_plan(tree, starting_levels(warehouse))


def moved_by(result, warehouse):
    return tuple(
        sum(task["quantity"] for task in result["restocks"] if task["sku"] == item["sku"])
        for item in warehouse["items"]
    )


def random_warehouse(rng, faces=3, most_capacity=12):
    def item(index):
        capacity = rng.randint(2, most_capacity)
        return {
            "sku": f"item-{index}",
            "capacity": capacity,
            "on_hand": rng.randint(-1, capacity),
            "fill_to": rng.choice([capacity, capacity, capacity - 1]),
            "pack_size": rng.choice([1, 1, 2, 3]),
            "restock_cost": round(rng.uniform(0, 5), 2),
            "bulk_pick_cost": round(rng.uniform(1, 6), 2),
            **{name: rng.choice([0, round(rng.uniform(0, 0.4), 2)]) for name in COSTS[2:]},
        }

    labour = {
        "staff": rng.randint(0, 1),
        "restocks_per_worker": rng.randint(1, 2),
        "staff_cost": 3,
        "flex_cost": round(rng.uniform(1, 8), 2),
        "max_flex": rng.randint(0, 2),
    }
    return {
        "shortage": rng.choice(["bulk_pick", "backlog"]),
        "items": [item(index) for index in range(faces)],
        **({"labour": labour} if rng.random() < 0.85 else {}),
    }


def random_tree(rng, warehouse, depth=3):
    weights = [rng.uniform(0.2, 1) for _ in range(rng.randint(1, 3) if depth else 0)]
    children = [
        {
            "probability": weight / sum(weights),
            "demand": {item["sku"]: rng.randint(0, 7) for item in warehouse["items"]},
            **random_tree(rng, warehouse, depth - 1),
        }
        for weight in weights
    ]
    return {"children": children}


def policy_cost(item, reorder_below, fill_to, chances, backlog):
    """The long-run cost a day of min/max levels, from the Markov chain of a face that starts at fill_to."""
    item, levels, moves, costs = item | {"fill_to": fill_to}, [fill_to], [], []
    for level in levels:
        moved = quantity_for(item, level) if level < reorder_below else 0
        days = [
            (chance, *one_day(item, level, moved, demand, backlog)) for demand, chance in enumerate(chances) if chance
        ]
        costs.append(sum(chance * cost for chance, cost, _ in days))
        levels += dict.fromkeys(after for _, _, after in days if after not in levels)
        moves.append([(levels.index(after), chance) for chance, _, after in days])
    matrix = np.eye(len(levels))  # Staying put half the time changes no long-run share, and ends any period.
    for row, targets in enumerate(moves):
        for column, chance in targets:
            matrix[row, column] += chance
    for _ in range(20):
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix = matrix @ matrix
    return matrix[0] @ costs
