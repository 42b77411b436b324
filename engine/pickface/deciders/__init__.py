"""The deciders, each behind the protocol in `protocol.py`."""

from collections.abc import Sequence

from pickface.deciders.protocol import Decider
from pickface.deciders.stochastic_program import TreeDecider
from pickface.schema.deciders import AnyDecider, Auto, StochasticProgram


def build_decider(spec: AnyDecider, skus: Sequence[str]) -> Decider:
    match spec:
        case Auto():
            return TreeDecider(StochasticProgram(kind="stochastic_program"), skus)
        case StochasticProgram():
            return TreeDecider(spec, skus)
