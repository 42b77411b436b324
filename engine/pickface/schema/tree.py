"""A scenario tree of the user's own."""

from collections.abc import Iterator, Mapping
from typing import Self

from pydantic import model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, refuse
from pickface.schema.demand import PROBABILITY_TOLERANCE
from pickface.schema.fields import Count, Model, Name, Share, about

EXAMPLE_CHILDREN = [{"probability": 0.7, "demand": {"A-100": 5}}, {"probability": 0.3, "demand": {"A-100": 20}}]


class TreeNode(Model):
    """One way that a day can go, or with waves, a wave."""

    probability: Share = about("Its chance, given its parent. Siblings add up to 1.", 0.7)
    demand: dict[Name, Count] = about("That day's demand in units, for every sku.", {"A-100": 5})
    children: list["TreeNode"] = about("How the next day can go. Empty on the last day.", EXAMPLE_CHILDREN, [])


class Tree(Model):
    """Scenarios in place of a demand model. The root is this morning, and all leaves are equally deep."""

    children: list[TreeNode] = about("How today can go.", EXAMPLE_CHILDREN, min_length=1)

    def layers(self) -> Iterator[list[tuple[str, "Tree | TreeNode"]]]:
        """The nodes of each depth with their paths, the root first."""
        layer: list[tuple[str, Tree | TreeNode]] = [("", self)]
        while layer:
            yield layer
            layer = [
                (f"{path}children[{index}].", child)
                for path, node in layer
                for index, child in enumerate(node.children)
            ]

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        for depth, layer in enumerate(self.layers()):
            if depth > limits.TREE_DEPTH:
                raise refuse("children", f"A tree may be at most {limits.TREE_DEPTH} days deep")
            if not any(node.children for _, node in layer):
                break
            for path, node in layer:
                if not node.children:
                    raise refuse(f"{path}children", "Other branches go on; all leaves should be equally deep")
                if abs((total := sum(child.probability for child in node.children)) - 1) > PROBABILITY_TOLERANCE:
                    raise refuse(f"{path}children", f"Their probabilities should add up to 1, not {total:.8g}")
        return self

    def order_problems(self, prefix: str, orders: Mapping[str, float]) -> Iterator[Problem]:
        for index, child in enumerate(self.children):
            for sku in (sku for sku, units in orders.items() if child.demand.get(sku, units) != units):
                message = f"With orders_known, the first demand is the item's open_orders, {orders[sku]}"
                yield Problem(f"{prefix}.children[{index}].demand", message, sku)
                return

    def sku_problems(self, prefix: str, skus: set[str]) -> Iterator[Problem]:
        for layer in self.layers():
            for path, node in layer:
                if isinstance(node, TreeNode) and node.demand.keys() != skus:
                    where = f"{prefix}.{path}demand"
                    for sku in sorted(node.demand.keys() - skus):
                        yield Problem(where, "The warehouse has no item with this sku", sku)
                    for sku in sorted(skus - node.demand.keys()):
                        yield Problem(where, "Every node should give this sku's demand, be it 0", sku)
                    return
