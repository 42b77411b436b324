"""The deciders that a request can ask for, and their options."""

import itertools
import operator
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from pickface import limits
from pickface.errors import Problem
from pickface.schema.fields import Model, Seconds, Share, Whole, about
from pickface.schema.tree import EXAMPLE_CHILDREN, Tree
from pickface.schema.warehouse import Warehouse

Sampling = Literal["random", "percentile", "priority"]
Branching = Annotated[list[Annotated[int, Whole(1, 10_000)]], Field(min_length=1, max_length=limits.TREE_DEPTH)]


class DeciderBase(Model):
    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        """What keeps this decider, found at `path` in the request, from planning this warehouse."""
        yield from warehouse.missing_demand()


class Timed(DeciderBase):
    time_limit: Seconds = about("Seconds for the whole job. At the limit the best plan so far is returned.", 10, 30)


class Auto(Timed):
    """The best decider that pickface has for this warehouse."""

    kind: Literal["auto"] = about("The decider.", "auto")


class StochasticProgram(Timed):
    """The plan with the least expected cost on a scenario tree."""

    kind: Literal["stochastic_program"] = about("The decider.", "stochastic_program")
    branching: Branching = about("Children of each node, for each day. 5, 3, 2 if left out.", [5, 3, 2], [5, 3, 2])
    sampling: Sampling = about(
        "How children are chosen: independent draws, evenly spaced quantiles, or more of them in the upper tail.",
        "percentile",
        "percentile",
    )
    gap: Share = about("Stop once the bound is within this share of the objective.", 0.001, 1e-4)
    tree: Tree | None = about("Your own scenarios, in place of sampled ones.", {"children": EXAMPLE_CHILDREN}, None)

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        if self.tree is None:
            yield from warehouse.missing_demand()
            yield from oversized_tree(f"{path}.branching", widths_of(self.branching), len(warehouse.items))
        else:
            yield from self.tree.sku_problems(f"{path}.tree", {item.sku for item in warehouse.items})
            widths = [len(layer) for layer in self.tree.layers()][1:]
            yield from oversized_tree(f"{path}.tree", widths, len(warehouse.items))


def widths_of(branching: Sequence[int]) -> list[int]:
    return list(itertools.accumulate(branching, operator.mul))


def oversized_tree(path: str, widths: Sequence[int], items: int) -> Iterator[Problem]:
    size = items * sum(depth * width for depth, width in enumerate(widths, start=1))
    if size > limits.TREE_SIZE:
        yield Problem(
            path,
            f"The tree is too big: items times the sum of the nodes' depths is {size:.3g}, and may be "
            f"{limits.TREE_SIZE:,}. Use fewer branches or days",
        )


AnyDecider = Auto | StochasticProgram
DeciderSpec = Annotated[AnyDecider, Field(discriminator="kind")]
