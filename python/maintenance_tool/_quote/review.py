"""A running contract: its orders against the issued quote, and the price of the years left.

Three simulations of the term serve. With the quote's lives taken as known, one tells what chance alone can do. With its
doubts, one gives its band. With the site's own record weighed in, one gives the years left.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from maintenance_tool import _limits
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.inspection import parts as kinds
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.simulation import Progress, Upkeep, events_per_run, no_progress, simulate
from maintenance_tool._models.inspection.site_factor import LOGS
from maintenance_tool._quote.ledger import Ledger, Tariff, certain_quantities
from maintenance_tool._quote.prices import Event, by_kind
from maintenance_tool._quote.risk import delay_of
from maintenance_tool._quote.study import Plan, Study
from maintenance_tool._quote.weighing import Evidence, events_between, weigh, with_usual_spread

FALSE_ALARMS = 0.05
RUNS, _FEWEST_RUNS, _MOST_CELLS = 4_000, 200, 10_000_000
PLANNED, CALLED_OUT, UNWORN, UNMARKED = range(4)  # what an order says of a part
_PLANNED, _FAILED = [kinds.FOUND, kinds.MONITORED], [kinds.FAILED, kinds.ALSO_FAILED, kinds.SPARE_FAILED]
_STOPS = [kinds.GROUP_STOPPED, kinds.GROUP_DOWN]  # these follow from failures, and use no part
WORK, COVERED, HOURS, CALL_OUTS = range(4)  # the measures
_CRT_LOGS, _CRT_SPREAD = np.linspace(-2.4, 2.4, 13), 0.7
_CRT_WRONG = 0.5  # the chance, before any order, that the quoted CRTs do not hold at a site


class Orders(NamedTuple):
    """The parts used between two times of the term, in years. Each array but `group` is by order line."""

    group: Ints  # by component: those that orders do not tell apart share one
    span: tuple[float, float]
    of: Ints  # the line's group
    time: Floats
    quantity: Floats
    said: Ints


class Runs(NamedTuple):
    """One simulation. `compared` is the share of `measures` that orders can show."""

    measures: Floats  # by measure, run and period, of the events that are left to chance
    compared: Floats
    parts: Floats  # those that are compared: by run, group and period on record
    events: Floats  # the mean by kind, component and year


class Outlook(NamedTuple):
    """The supplier's side, in the money of each year. Arrays are by period."""

    fees: Floats
    costs: Floats  # by run and period, with penalties
    fee: float  # of year 1, had it to pay for the years left alone; NaN where that cannot be priced


def two_sided(simulated: Floats, actual: Floats | float) -> Floats:
    """The chance of a figure as far out as the actual one, on either side. `simulated` has the runs first."""
    slack = 1e-9 * np.abs(actual)
    tails = np.minimum((simulated >= actual - slack).sum(axis=0), (simulated <= actual + slack).sum(axis=0))
    return np.minimum(2 * (tails + 1) / (len(simulated) + 1), 1.0)


@dataclass(frozen=True, eq=False)
class Review:
    """The study is as it was issued, with the one offer that was signed. The term is cut into periods."""

    study: Study
    plan: Plan
    fees: Floats  # by year of the term
    orders: Orders
    spread_is_known: bool
    most_runs: int = RUNS
    progress: Progress = no_progress

    @cached_property
    def edges(self) -> Floats:
        """Of the years, and of the record."""
        return np.unique(np.append(self.study.contract.term(self.study.timeline).edges, self.orders.span).round(9))

    @cached_property
    def year(self) -> Ints:
        """By period, counted from 0."""
        return self.edges[:-1].astype(np.int64)

    @cached_property
    def on_record(self) -> Ints:
        """The periods that the orders cover."""
        return np.arange(*np.searchsorted(self.edges, np.round(self.orders.span, 9)))

    @property
    def left(self) -> Ints:
        """The periods after them."""
        return np.arange(self.on_record[-1] + 1, self.year.size)

    @property
    def groups(self) -> int:
        """How many there are."""
        return int(self.orders.group.max()) + 1

    def _by_group(self, values: Floats) -> Floats:
        """From figures that have the components first."""
        totals = np.zeros((self.groups, *values.shape[1:]))
        np.add.at(totals, self.orders.group, values)
        return totals

    def _events(self, study: Study, column: str, logs: Floats) -> Floats:
        span = self.orders.span
        return events_between(study, study.parts, self.plan, study.overhauled, span, column, np.exp(logs))

    @cached_property
    def _by_life(self) -> Floats:
        return self._events(self.study, "life_factor", LOGS)

    @cached_property
    def scheduled(self) -> Floats:
        """By group: the parts that the plan has renewed unworn in the time on record."""
        return self._by_group(self._by_life[kinds.SCHEDULED, :, LOGS.size // 2])

    @cached_property
    def ordered(self) -> Floats:
        """All parts, by what the orders say of them, group and period on record."""
        orders, counts = self.orders, np.zeros((UNMARKED + 1, self.groups, self.on_record.size))
        period = np.searchsorted(self.edges[self.on_record], orders.time, "right") - 1
        np.add.at(counts, (orders.said, orders.of, period.clip(0)), orders.quantity)
        return counts

    @cached_property
    def is_compared(self) -> Bools:
        """By what orders say, and group.

        Where a rule renews parts and no order is marked so, a planned change may be either kind. Parts that the
        customer's own staff change are not in the supplier's orders.
        """
        said = self.ordered.sum(axis=2) > 0
        supplied = self._by_group(self.study.parts.own_staff.astype(float)) == 0
        clear = supplied & ((self.scheduled < 0.5) | said[UNWORN])
        return np.array([clear, clear | (supplied & ~said[UNMARKED]), np.zeros_like(clear), clear])

    @cached_property
    def _compared_kinds(self) -> Floats:
        """1 or 0, by kind and component."""
        mask = np.zeros((kinds.KINDS, self.orders.group.size))
        mask[_PLANNED], mask[_FAILED + _STOPS] = self.is_compared[:UNWORN, self.orders.group]
        return mask

    @property
    def parts(self) -> Floats:
        """The worn parts that are compared, by group and period on record."""
        return (self.ordered * self.is_compared[:, :, None]).sum(axis=0)

    @cached_property
    def _tariff(self) -> Tariff:
        return Tariff(self.study)

    @cached_property
    def _values(self) -> tuple[Floats, Floats]:
        """By piece of a measure: what each kind and component brings; and its factor by measure and period."""
        study, tariff, (offer,) = self.study, self._tariff, self.study.contract.offers
        count, every = len(study.parts), np.ones(study.timeline.spans.size)
        failed = np.zeros((kinds.KINDS, count))
        failed[_FAILED] = 1
        pieces = [
            (WORK, by_kind(tariff.billed.rates, count), every),  # whoever pays for it
            *(
                (COVERED, by_kind(rates, count), each)
                for rates, each in tariff.covered(offer.covers).pieces(every.size)
            ),
            (HOURS, by_kind(tariff.hours_lost.rates, count, delay_of(study, offer)), every),
            (CALL_OUTS, failed, every),
        ]
        factors = np.zeros((len(pieces), CALL_OUTS + 1, self.year.size))
        for at, (measure, _, by_year) in enumerate(pieces):
            factors[at, measure] = by_year[self.year]
        return np.nan_to_num([values for _, values, _ in pieces]), factors

    @cached_property
    def runs(self) -> int:
        """As many as time and memory allow."""
        parts, years = self.study.parts, self.study.timeline.years
        whole = events_between(
            self.study, parts, self.plan, self.study.overhauled, (0, years), "life_factor", np.ones(1)
        )
        each = events_per_run(parts, whole.sum(axis=(0, 2)) / np.maximum(parts.positions, 1))
        room = int(min(_limits.SIMULATED_EVENTS / each / 2, _MOST_CELLS / self.groups / self.on_record.size))
        if room < _FEWEST_RUNS:
            raise NoAnswerError("The site is too large to simulate often enough for a review. Quote it in parts.")
        return min(self.most_runs, room)

    def _simulate(self, study: Study, doubts: Doubts | None, task: str) -> Runs:
        (values, factors), periods, first = self._values, self.year.size, self.on_record[0]
        totals = np.zeros((2, len(values), self.runs, periods + 1))  # the last period is after the term
        parts: Floats = np.zeros((self.runs, self.groups, self.on_record.size))
        uses_a_part, done = ~np.isin(np.arange(kinds.KINDS), _STOPS), 0

        def note(run: Ints, component: Ints, kind: Ints, time: Floats, size: Floats | None = None) -> None:
            run, period = run + done, np.searchsorted(self.edges, time, "right") - 1
            compared = self._compared_kinds[kind, component]
            for at, amounts in enumerate(values[:, kind, component] * (1 if size is None else size)):
                np.add.at(totals[0, at].reshape(-1), run * (periods + 1) + period, amounts)
                np.add.at(totals[1, at].reshape(-1), run * (periods + 1) + period, amounts * compared)
            seen = (compared > 0) & uses_a_part[kind] & (period >= first) & (period <= self.on_record[-1])
            np.add.at(parts, (run[seen], self.orders.group[component[seen]], period[seen] - first), 1)

        events = np.zeros((kinds.KINDS, len(study.parts), study.timeline.spans.size))
        upkeep = Upkeep(study.parts, self.plan.calendar, self.plan.policy, study.overhauled)
        for batch in simulate(upkeep, values[:1], self.runs, study.seed, doubts, events, watch=note):
            done += batch.shape[1]
            self.progress(task, done, self.runs)
        measures, compared = np.einsum("cvrp,vmp->cmrp", totals[..., :-1], factors)
        return Runs(measures, compared, parts, events / self.runs)

    @cached_property
    def by_chance(self) -> Runs:
        """With the quote's lives taken as known."""
        return self._simulate(self.study, None, "Simulating chance alone")

    @cached_property
    def band(self) -> Runs:
        """With the quote's doubts, and its spread between sites."""
        doubts = self.study.doubts
        return self._simulate(self.study, doubts, "Simulating the quote's band") if doubts else self.by_chance

    @cached_property
    def actual(self) -> Floats:
        """The orders at the quote's rates, by measure and period on record. An unmarked part is of the usual mix."""
        values, factors = self._values
        events = self.by_chance.events[:, :, self.year[self.on_record]].sum(axis=2)
        events[[kinds.FOUND, kinds.FAILED]] += 1e-9 * (self.study.parts.positions + 1e-9)  # what no run has met
        rates = np.zeros((UNMARKED + 1, self.groups, len(values)))
        for said, used in ((PLANNED, _PLANNED), (CALLED_OUT, _FAILED), (UNMARKED, _PLANNED + _FAILED)):
            paid = used + _STOPS * (said != PLANNED)
            worth = self._by_group((values[:, paid] * events[paid]).sum(axis=1).T)
            rates[said] = worth / self._by_group(events[used].sum(axis=0))[:, None]
        counts = self.ordered * self.is_compared[:, :, None]
        return np.einsum("sgp,sgv,vmp->mp", counts, rates, factors[:, :, self.on_record])

    def work_so_far(self, runs: Runs) -> Floats:
        """By run: what the compared parts and their labour come to at the quote's rates."""
        return runs.compared[WORK][:, self.on_record].sum(axis=1)

    @cached_property
    def chance(self) -> float:
        """That work so far lies as far from the quote as it does, were the quote's lives and CRTs right."""
        return float(two_sided(self.work_so_far(self.by_chance), self.actual[WORK].sum()))

    @cached_property
    def chance_by_group(self) -> Floats:
        """The same for each group's parts, times the number of groups, so that many of them raise no more alarms."""
        simulated, actual = self.by_chance.parts.sum(axis=2), self.parts.sum(axis=1)
        chance, mean = two_sided(simulated, actual), np.maximum(simulated.mean(axis=0), 3 / self.runs)
        # Beyond the last run, a Poisson count is the cautious guide.
        tail = np.where(actual > mean, special.gammainc(actual.clip(1), mean), special.gammaincc(actual + 1, mean))
        chance = np.where(chance < 3 / self.runs, np.minimum(chance, 2 * tail), chance)
        return np.minimum(chance * max(self.is_compared[CALLED_OUT].sum(), 1), 1.0)

    @cached_property
    def widens_spread(self) -> bool:
        """Whether sites are taken to differ as usual, because the quote did not say or its band has failed."""
        alarms = two_sided(self.band.parts.sum(axis=2), self.parts.sum(axis=1)) * self.groups
        whole = two_sided(self.work_so_far(self.band), self.actual[WORK].sum())
        least = max(FALSE_ALARMS, 3 * self.groups / self.runs)
        return bool(not self.spread_is_known or whole < FALSE_ALARMS or (alarms < least).any())

    @cached_property
    def _weighed(self) -> tuple[Study, Floats]:
        study = with_usual_spread(self.study) if self.widens_spread else self.study
        expected = (self._by_life * self._compared_kinds[: kinds.PLAIN_KINDS, :, None]).sum(axis=0)
        known = np.flatnonzero(self.is_compared[CALLED_OUT])
        number, factors = np.full(self.groups, -1), np.full(self.groups, np.nan)
        if not known.size:
            return study, factors
        number[known] = np.arange(known.size)
        hours = study.parts.age_hours + self.orders.span[1] * study.parts.hours_per_year
        weighed = weigh(study, Evidence(number[self.orders.group], self.parts.sum(axis=1)[known], expected, hours))
        factors[known] = weighed.factors
        return weighed.study, factors

    @property
    def life_factors(self) -> Floats:
        """By group: its life at this site, over that in the quote."""
        return self._weighed[1]

    @property
    def crt_factor(self) -> float:
        """One for all CRTs. It is 1 unless chance cannot explain how many of the worn parts were call-outs."""
        return self._crts[0]

    @cached_property
    def _crts(self) -> tuple[float, Floats]:
        """That factor; and its P10 and P90, as shares of it."""
        planned, failed = self.ordered[:UNWORN].sum(axis=2) * self.is_compared[PLANNED]
        found = self._events(self._weighed[0], "crt_months", _CRT_LOGS)[: kinds.SCHEDULED]
        shares = self._by_group(found[kinds.FAILED]) / np.maximum(self._by_group(found.sum(axis=0)), 1e-12)
        shares, logs = shares.clip(0.01, 0.99), np.linspace(_CRT_LOGS[0], _CRT_LOGS[-1], 241)
        usual, marked = shares[:, _CRT_LOGS.size // 2], planned + failed
        excess = abs(failed.sum() - marked @ usual) - 0.5
        if not marked.any():
            return 1.0, np.ones(2)
        is_chance = excess <= special.ndtri(1 - FALSE_ALARMS / 2) * math.sqrt(marked @ (usual * (1 - usual)))
        fine = np.array([np.interp(logs, _CRT_LOGS, each) for each in shares])
        heights = failed @ np.log(fine) + planned @ np.log1p(-fine)
        prior = _CRT_WRONG * special.softmax(-((logs / _CRT_SPREAD) ** 2) / 2)
        prior[logs.size // 2] += 1 - _CRT_WRONG
        weights = special.softmax(heights + np.log(prior))
        centre = 0.0 if is_chance else weights @ logs
        low, high = logs[np.searchsorted(weights.cumsum(), [0.1, 0.9])] - centre
        return math.exp(centre), np.exp([min(low, 0), max(high, 0)])

    @cached_property
    def ahead(self) -> Runs:
        """With what the orders have shown."""
        study, (factor, (low, high)) = self._weighed[0], self._crts
        study = replace(study, parts=replace(study.parts, crt_months=study.parts.crt_months * factor))
        typed = study.doubts.crt_range
        doubts = replace(study.doubts, crt_range=np.array([np.minimum(typed[0], low), np.maximum(typed[1], high)]))
        return self._simulate(study, doubts, "Simulating the years left")

    @cached_property
    def outlook(self) -> Outlook:
        """Visits and what no order can show are taken to be as planned. A year's penalty falls at its end."""
        study, contract, (offer,) = self.study, self.study.contract, self.study.contract.offers
        term, year, spans = contract.term(study.timeline), self.year, np.diff(self.edges)
        totals = self.ahead.measures.copy()
        unseen = (totals - self.ahead.compared).mean(axis=1)[:, self.on_record]
        totals[:, :, self.on_record] = (self.actual + unseen)[:, None]
        certain = certain_quantities(study, self.plan)
        at_once = {Event.OVERHAUL: certain.pop(Event.OVERHAUL)} if study.overhauls else {}
        for quantities, shares in ((certain, spans / term.spans[year]), (at_once, self.edges[:-1] == year)):
            ledger = Ledger(quantities, study.timeline.spans.size)
            totals[COVERED] += ledger.yearly(self._tariff.covered(offer.covers))[year] * shares
            totals[HOURS] += np.nan_to_num(ledger.yearly(self._tariff.hours_lost))[year] * shares
        costs = (contract.cost_share or 1.0) * (totals[COVERED] + offer.extras * spans) * term.price_level[year]
        hours = totals[HOURS] @ (year[:, None] == np.arange(term.spans.size))
        costs[:, np.diff(year, append=year[-1] + 1) > 0] += contract.penalties(offer, study.timeline, hours)
        fee, left = math.nan, self.left
        if left.size and contract.margin is not None and contract.cost_share:
            worth = ((1 + contract.indexation) ** year * spans * term.discount[year])[left].sum()
            burden = costs[:, left] @ term.discount[year[left]]
            fee = max(np.quantile(burden, contract.confidence), burden.mean()) / worth / (1 - contract.margin)
        return Outlook(self.fees[year] * spans / term.spans[year], costs, float(fee))
