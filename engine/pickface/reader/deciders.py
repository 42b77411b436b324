"""From a request's decider to one that can be asked."""

from pickface.deciders.by_crew import Build, for_all_crews
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.lookahead.unseen.decider import UnseenDecider
from pickface.deciders.protocol import Decider
from pickface.deciders.robust.sets import Uncertainty
from pickface.deciders.rules import DaysOfCoverRule, EmptiestFirstRule, MinMax, MustGoMayGoRule
from pickface.deciders.visits import for_the_site
from pickface.deciders.wave_demand import WaveDemandRule
from pickface.notes import Note
from pickface.reader.levels import levels_for, reserves_for
from pickface.reader.site import Site
from pickface.reader.trees import tree_settings
from pickface.runtime.arrays import Ints
from pickface.runtime.errors import refuse
from pickface.runtime.notices import Notice
from pickface.schema import deciders as specs
from pickface.site.labour import Crew
from pickface.tuning import routes as tuning


def build_decider(spec: specs.DeciderBase, site: Site, explaining: bool = False) -> tuple[Decider, list[Notice]]:
    """The decider, and notices about its options. Only when `explaining` does it work out what no plan needs.

    Each crew gets one of its own.
    """
    build, notices = _builder(spec, site, explaining)
    looks_ahead = isinstance(spec, specs.Auto | specs.Lookahead)
    iterations = tuning.PLAN_ITERATIONS if explaining else tuning.SIMULATED_ITERATIONS

    def of_a_crew(rows: Ints) -> Decider:
        return for_the_site(build(rows), site.now, looks_ahead, iterations)

    return for_all_crews(site.now, of_a_crew, side_by_side=looks_ahead), notices


def _builder(spec: specs.DeciderBase, site: Site, explaining: bool) -> tuple[Build, list[Notice]]:
    """Those that need a solver are imported late, since that is slow."""
    timeline = site.now.timeline
    match spec:
        case specs.Auto() | specs.Lookahead():
            days, unseen = getattr(spec, "horizon", None), site.now.faces.unseen
            kind = UnseenDecider if unseen else LookaheadDecider
            return lambda _: kind(days and timeline.periods_in(days), explaining), []
        case specs.StochasticProgram():
            from pickface.deciders.stochastic_program.decider import TreeDecider

            settings, hedging = tree_settings(spec, site.skus), spec.method == "progressive_hedging"
            return lambda rows: TreeDecider(settings.of_faces(rows), hedging), _filling_up(spec.kind, site)
        case specs.Robust(gap=gap):
            from pickface.deciders.robust.decider import RobustDecider

            uncertainty = uncertainty_of(spec)
            return lambda _: RobustDecider(uncertainty, gap), _filling_up(spec.kind, site)
        case specs.Policy(selection=selection):
            if spec.values is None:
                raise refuse("policy_id", "Only a running service has stored policies. Give the policy's values")
            reorder_below, fill_to, notices = levels_for(spec.values, site)
            reserve = reserves_for(spec.values, site)
            return lambda rows: MinMax(reorder_below[rows], fill_to[rows], selection, reserve[rows]), notices
        case specs.EmptiestFirst(predicted=predicted):
            return lambda _: EmptiestFirstRule(predicted), []
        case specs.DaysOfCover(days=cover):
            return lambda _: DaysOfCoverRule(cover * timeline.periods_in(1)), []
        case specs.MustGoMayGo(must_go=must_go, may_go=may_go, detour=detour):
            day = timeline.periods_in(1)
            return lambda _: MustGoMayGoRule(must_go * day, may_go * day, detour), []
        case specs.WaveDemand(days=cover, selection=short_first):
            return lambda _: WaveDemandRule(cover * timeline.periods_in(1), short_first), _without_orders(
                site, explaining
            )
    raise TypeError(f"No decider is built from {type(spec).__name__}")


def crews_for(spec: specs.DeciderBase, site: Site) -> tuple[Crew, ...]:
    """A decider may do without flex workers, and in a simulation have its own number of staff."""
    ids, by_id = [crew.id for crew in site.items.warehouse.crews or []] or [""], spec.staff_by_crew or {}
    crews = (crew.sized(by_id.get(name, spec.staff)) for name, crew in zip(ids, site.now.crews, strict=True))
    return tuple(crew if spec.hire_flex else crew.without_flex() for crew in crews)


def uncertainty_of(options: specs.RobustOptions) -> Uncertainty:
    return Uncertainty(options.uncertainty_set, options.size, options.coverage, options.horizon)


def _filling_up(kind: str, site: Site) -> list[Notice]:
    return list(site.about_faces({Note.FILLS_UP: site.now.faces.fills_partly}, kind=kind))


def _without_orders(site: Site, one_period: bool) -> list[Notice]:
    if one_period or site.now.orders_known:
        return []
    return [Note.RULE_WITHOUT_ORDERS.notice()]
