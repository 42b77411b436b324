"""What a face's future demand depends on, as a small Markov chain of its own.

A period moves the chain to its next state, and that state fixes the distribution of the period's demand: its
"emission". Independent demand has one state. Dependent demand has a state for each band of the last period's demand.
With customers, a state holds the days since each one's last visit, so it also says who came.
"""

import functools

import numpy as np
from scipy import special

from pickface.demand.dependence import EQUALITY, NORMAL, UNKNOWN, Copula, Coupled
from pickface.demand.distribution import Distribution, Rows, stack
from pickface.demand.model import DemandModel, Memory
from pickface.demand.sums import Sum, Terms
from pickface.runtime.arrays import Flags, Floats, Ints, expand, offsets_of, sum_by
from pickface.site.faces import Faces
from pickface.tuning import lookahead as tuning

BAND_SCORES = np.array([-1.75, -1.05, -0.35, 0.35, 1.05, 1.75])
BAND_EDGES = np.concatenate([[0], special.ndtr(BAND_SCORES), [1]])
BANDS = len(BAND_EDGES) - 1
NOBODY = -1


class Chains:
    """`exact` says whether the chains are the demand model itself, as a bound needs, or only close to it."""

    def __init__(self, model: DemandModel, faces: Faces, may_lead: bool) -> None:
        self.model, customers = model, model.customers
        load = customers.orders.family.mean * customers.rate[customers.line_customer]
        load = load / np.maximum(faces.full_restock[customers.line_item], 1)
        self.lead = self._leading_customer(faces, load) if may_lead and len(load) else NOBODY
        self.tracked = self._track(load)
        self.ordered = np.isin(model.items, customers.line_item)
        self.banded = (model.dependence.kind > 0) & ~self.ordered & (self.lead == NOBODY)
        self.banded &= self.banded.sum() <= tuning.MOST_BANDED_FACES and not model.timeline.splits_days
        self._line_slot = self._slots_of_lines()
        self.exact = not model.dependence.present and bool(np.all(self._line_slot >= 0))
        self._lay_out()

    def _leading_customer(self, faces: Faces, load: Floats) -> int:
        customers = self.model.customers
        shared = np.bincount(customers.line_customer, minlength=len(customers)) > 1
        fits = customers.states <= min(tuning.MOST_STATES, 2 * tuning.STATE_BUDGET // len(faces))
        weight = sum_by(customers.line_customer, load, len(customers)) * (shared & fits & (customers.longest > 1))
        everything = load.sum() + np.sum(self.model.own.family.mean / np.maximum(faces.full_restock, 1))
        return int(weight.argmax()) if weight.max() > tuning.LEADING_SHARE * everything else NOBODY

    def _track(self, load: Floats) -> Ints:
        """By face, the customers whose clocks its chain follows: the leading one, then the heaviest that fit."""
        customers, count = self.model.customers, len(self.model.items)
        tracked = np.full((count, tuning.MOST_TRACKED if len(load) else 0), NOBODY)
        if not len(load):
            return tracked
        tracked[:, 0] = self.lead
        filled = (tracked != NOBODY).sum(axis=1)
        states = np.full(count, 1 if self.lead == NOBODY else customers.states[self.lead])
        most = min(tuning.MOST_STATES, tuning.STATE_BUDGET // len(np.unique(customers.line_item)))
        lines = np.lexsort((-load, customers.line_item))
        rank = expand(np.bincount(customers.line_item))[1]
        for place in range(min(rank.max() + 1, 2 * tuning.MOST_TRACKED)):
            item, customer = customers.line_item[lines[rank == place]], customers.line_customer[lines[rank == place]]
            fits = (customer != self.lead) & (filled[item] < tuning.MOST_TRACKED)
            fits &= states[item] * customers.states[customer] <= most
            item, customer = item[fits], customer[fits]
            tracked[item, filled[item]] = customer
            filled[item] += 1
            states[item] *= customers.states[customer]
        return tracked

    def _slots_of_lines(self) -> Ints:
        """Where each order line's customer is among its face's tracked ones, or -1."""
        customers = self.model.customers
        matches = self.tracked[customers.line_item] == customers.line_customer[:, None]
        return matches @ np.arange(1, matches.shape[1] + 1) - 1

    def _lay_out(self) -> None:
        customers, dependence = self.model.customers, self.model.dependence
        lengths = np.append(customers.states, 1)[self.tracked]
        states = np.where(self.banded, BANDS, lengths.prod(axis=1))
        self.state_face, place = expand(states)
        strides = np.cumprod(lengths[:, ::-1], axis=1)[:, ::-1] // lengths
        self._digits = place[:, None] // strides[self.state_face] % lengths[self.state_face]
        came = (self._digits == 0) & (self.tracked != NOBODY)[self.state_face] & self.ordered[self.state_face, None]
        variant = np.where(self.banded[self.state_face], place, came @ (1 << np.arange(came.shape[1])))
        keys, emission = np.unique(self.state_face * 64 + variant, return_inverse=True)
        self.emission_face, self._variant = np.divmod(keys, 64)

        phases = self.model.timeline.a_period_of_each_phase
        matrices: list[Floats] = [np.ones((len(phases), 1))]
        first_transition = np.zeros(len(states), dtype=np.int64)
        if len(chained := np.flatnonzero(states > 1)):
            banding = np.column_stack([dependence.kind, np.rint(dependence.correlation * 50)]) * self.banded[:, None]
            patterns = np.column_stack([banding.astype(np.int64), self.tracked])[chained]
            patterns, pattern_of = np.unique(patterns, axis=0, return_inverse=True)
            for pattern in patterns.tolist():
                matrices.append(np.array([self._transitions(period, *pattern).ravel() for period in phases]))
            sizes = np.array([each.shape[1] for each in matrices])
            first_transition[chained] = offsets_of(sizes)[pattern_of.ravel() + 1]
        self.first_state, self.first_emission = offsets_of(states), offsets_of(np.bincount(self.emission_face))
        # By phase of the day, the square matrices end to end; and by face, where its own begins.
        self.transitions, self.first_transition = np.hstack(matrices), first_transition
        # By state: its emission, and the leading customer's state within it.
        self.emission = emission
        self.price_state = np.zeros_like(place) if self.lead == NOBODY else self._digits[:, 0].copy()

    def _transitions(self, period: int, kind: int, fiftieths: int, *tracked: int) -> Floats:
        if kind:
            return _band_transitions(kind, fiftieths / 50)
        customers = self.model.customers
        return functools.reduce(np.kron, [customers.transitions(each, period) for each in tracked if each != NOBODY])

    def emissions(self, period: int) -> Distribution:
        """A row for each emission. A customer who is not tracked comes at their average rate."""
        own, face, customers = self.model.own.on(period), self.emission_face, self.model.customers
        if not (self.banded.any() or self.ordered.any()):
            return own
        banded, ordered = np.flatnonzero(self.banded[face]), np.flatnonzero(self.ordered[face])
        plain, band = np.flatnonzero(~(self.banded | self.ordered)[face]), self._variant[banded]
        within = Copula.given(np.full_like(band, EQUALITY), np.ones(len(band)), BAND_EDGES[band], BAND_EDGES[band + 1])
        parts: list[tuple[Ints, Distribution]] = [
            (plain, Rows(own, face[plain])),
            (banded, Coupled(own, face[banded], within)),
        ]
        if len(ordered):
            variants = np.bincount(face[ordered], minlength=len(self.ordered))
            line, place = expand(variants[customers.line_item])
            owner, slot = offsets_of(variants)[customers.line_item[line]] + place, self._line_slot[line]
            came = self._variant[ordered[owner]] >> np.maximum(slot, 0) & 1
            chance = np.where(slot >= 0, came, customers.rate_in(period)[customers.line_customer[line]])
            itself = Terms(own, face[ordered], np.arange(len(ordered)), np.ones(len(ordered)))
            summed = Sum(len(ordered), [itself, Terms(customers.orders.on(period), line, owner, chance)])
            self.exact &= summed.exact
            parts.append((ordered, summed))
        return stack(parts)

    def start(self, period: int, memory: Memory) -> Floats:
        """The chance of each state at the start of this period."""
        customers, tracked = self.model.customers, self.tracked[self.state_face]
        belief = np.append(customers.belief(memory.days_since, period), 1.0)
        chances = belief[customers.first_state[tracked] + self._digits].prod(axis=1)
        if len(items := np.flatnonzero(self.banded)):
            low, high = self.model.dependence.step(self.model.own, period - 1, items, memory.last_demand[items])
            chances[self.banded[self.state_face]] = _band_weights(
                low, high, memory.last_demand[items] != UNKNOWN
            ).ravel()
        return chances

    def moved_on(self, chances: Floats, period: int) -> Floats:
        """From the states' chances at the start of this period to those at its end."""
        states, matrices = np.diff(self.first_state), self.transitions[self.model.timeline.phase(period)]
        face, entry = expand(states**2)
        before, after = np.divmod(entry, states[face])
        moving = chances[self.first_state[face] + before] * matrices[self.first_transition[face] + entry]
        return sum_by(self.first_state[face] + after, moving, len(chances))

    def price_chances(self, period: int, memory: Memory, periods: int, known: bool) -> Floats:
        """By period, the chance of each of the leading customer's states. This period has one price.

        Where orders are `known`, a price follows the state at its period's end, which says who comes.
        """
        if self.lead == NOBODY:
            return np.ones((periods, 1))
        customers = self.model.customers
        rows = [customers.belief(memory.days_since, period)[customers.owner == self.lead]]
        matrices: dict[int, Floats] = {}
        for later in range(period, period + periods):
            if (phase := self.model.timeline.phase(later)) not in matrices:
                matrices[phase] = customers.transitions(self.lead, later)
            rows.append(rows[-1] @ matrices[phase])
        return np.array([np.eye(len(rows[0]))[0], *rows[1 + known : periods + known]])


def _band_weights(low: Floats, high: Floats, known: Flags) -> Floats:
    """A wide step covers bands by its overlap with them; a narrow one lies between the two nearest."""
    overlap = np.maximum(np.minimum(high[:, None], BAND_EDGES[1:]) - np.maximum(low[:, None], BAND_EDGES[:-1]), 0)
    centres = special.ndtri((BAND_EDGES[1:] + BAND_EDGES[:-1]) / 2)
    position = np.interp(special.ndtri((low + high) / 2), centres, np.arange(BANDS))
    nearest = np.maximum(1 - np.abs(position[:, None] - np.arange(BANDS)), 0)
    wide = (~known | (high - low > 0.2))[:, None]
    return np.where(wide, overlap / np.maximum(high - low, 1e-12)[:, None], nearest)


@functools.cache
def _band_transitions(kind: int, correlation: float) -> Floats:
    if kind == NORMAL:
        shares = BAND_EDGES[:-1, None] + np.diff(BAND_EDGES)[:, None] * np.linspace(0.01, 0.99, 50)
        scores = BAND_SCORES[:, None, None] - correlation * special.ndtri(shares)
        below = special.ndtr(scores / np.sqrt(max(1 - correlation**2, 1e-6))).mean(axis=2).T
    else:
        copula = Copula.given(np.full(BANDS, kind), np.full(BANDS, correlation), BAND_EDGES[:-1], BAND_EDGES[1:])
        below = copula.cdf(np.arange(BANDS)[:, None], BAND_EDGES[1:-1])
    return np.diff(below, prepend=0, append=1)
