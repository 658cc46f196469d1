"""From checked cells to a sampling problem: the rules that span several inputs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.sample.inputs import MOST_DAYS
from maintenance_tool._analyses.sample.readings import Readings, check_readings, fit_rates, fit_readings
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.fleet_sampling.cycle import LAST_RISE, Costs, Problem
from maintenance_tool._models.fleet_sampling.growth import Rates
from maintenance_tool._models.fleet_sampling.sample_size import RiskPlan, risk_plan, shares_as_counts, trade_off_size
from maintenance_tool._models.fleet_sampling.times import EventTime, FleetTime, WeibullTime, items_in

_FEWEST_STEPS = 5  # before the typical alarm; with fewer, whole days are too coarse to plan in
_LONGEST_TAIL = 2_000_000  # days until the alarm is all but certain
_PAIRS = (("log_rate_mean", "log_rate_sd"), ("alarm_shape", "alarm_scale"), ("failure_shape", "failure_scale"))


@dataclass(frozen=True)
class Case:
    """Everything that the plans are computed from."""

    inputs: Inputs
    readings: Readings | None
    rates: Rates | None  # may be missing beside typed Weibulls
    fitted_items: int | None  # None if the rates were typed in
    share: float

    @property
    def fleet_size(self) -> int:
        """The items in the fleet."""
        return self.inputs["fleet_size"]

    @property
    def count(self) -> int:
        """The items that make the fleet share."""
        return items_in(self.share, self.fleet_size)

    @property
    def typed_times(self) -> bool:
        """Whether a Weibull gives the alarm time."""
        return self.inputs["alarm_shape"] is not None

    @property
    def rule(self) -> str:
        """How samples are sized."""
        return _rule(self.inputs)

    @property
    def current(self) -> tuple[float, int] | None:
        """Today's interval and sample size."""
        interval = self.inputs["current_interval"]
        return (interval, self.inputs["current_sample_size"] or self.fleet_size) if interval else None

    @cached_property
    def start(self) -> date:
        """Day 0."""
        return self.inputs["start_date"].date() if self.inputs["start_date"] else date.today()

    def date_of(self, day: float) -> date | None:
        """The date of a day, if the calendar reaches that far."""
        return self.start + timedelta(round(day)) if round(day) <= (date.max - self.start).days else None

    @cached_property
    def fleets_to_tell_apart(self) -> tuple[int, int]:
        """The items past the alarm level in an acceptable fleet, and in an unacceptable one."""
        typed, margin = self.inputs["fleet_share"], min(0.1, self.share / 2)
        low, high = self.inputs["acceptable_share"], self.inputs["unacceptable_share"]
        scale = self.share / typed  # typed shares move with the fleet share when that is varied
        low = self.share - margin if low is None else low * scale
        high = self.share + margin if high is None else high * scale
        acceptable, unacceptable = shares_as_counts(self.fleet_size, low, min(high, 1.0))
        return min(acceptable, self.count - 1), unacceptable

    @cached_property
    def risk_plan(self) -> RiskPlan:
        """The smallest sample that meets both risks."""
        risks = self.inputs["false_alarm_risk"], self.inputs["missed_alarm_risk"]
        return risk_plan(self.fleet_size, *self.fleets_to_tell_apart, *risks)

    def sizes(self, days: Floats, numbers: Ints) -> Ints:
        """The items to measure on these days, in the rounds with these numbers."""
        inputs = self.inputs
        if self.rule == "trade-off" and self.rates:
            penalties = inputs["width_penalty"] + inputs["width_penalty_rise"] * (np.minimum(numbers, LAST_RISE) - 1)
            sd = self.rates.level_sd(days)
            return trade_off_size(sd, penalties, inputs["item_cost"], inputs["confidence"], self.fleet_size)
        return np.full(
            np.broadcast(days, numbers).shape, self.risk_plan.size if self.rule == "risks" else self.fleet_size
        )

    def alarm_count(self, size: int) -> int:
        """How many of a sample must be past the alarm level to call for a renewal."""
        if size < self.fleet_size and size == self.risk_plan.size:
            return self.risk_plan.alarm_count
        return items_in(self.count / self.fleet_size, size)

    def items_past(self, level: str, day: float) -> float | None:
        """The expected items past "alarm_level" or "failure_level" on a day."""
        return self.fleet_size * float(self.rates.share_past(self.inputs[level], day)) if self.rates else None

    @cached_property
    def problem(self) -> Problem:
        """The problem to solve, or NoAnswerError if its times are out of range."""
        inputs, step = self.inputs, self.inputs["day_step"]
        alarm: EventTime
        if self.rates and not self.typed_times:
            alarm = FleetTime(self.rates, inputs["alarm_level"], self.fleet_size, self.count)
        else:
            alarm = WeibullTime(inputs["alarm_shape"], inputs["alarm_scale"])
        ratio, coupled = inputs["failure_level"] / inputs["alarm_level"], _is_coupled(inputs)
        typed = inputs["failure_shape"] is not None and not coupled
        failure = WeibullTime(inputs["failure_shape"], inputs["failure_scale"]) if typed else alarm.stretched(ratio)
        _check_times(alarm, failure, step)
        latest = inputs["latest_day"] or min(math.ceil(failure.day_with(1e-4)), MOST_DAYS)
        costs = Costs(*(inputs[f"{name}_cost"] or 0.0 for name in ("round", "item", "planned", "failure", "hidden")))
        return Problem(
            alarm, failure, ratio if coupled else None, inputs["failures"] == "hidden", inputs["lead_days"], costs,
            self.sizes, latest // step * step, inputs["max_risk"] or math.inf, inputs["charge_last_round"], step,
            None if self.typed_times else self.alarm_count,
        )  # fmt: skip


def read_case(inputs: Inputs) -> Case:
    """The case, or an InputError with every fault."""
    _check_model(inputs)
    _check_costs(inputs)
    _check_sampling(inputs)
    columns, chosen = check_readings(inputs)
    inputs.stop_if_faulty()

    readings = fit_readings(inputs, columns, chosen) if columns else None
    rates, items = None, None
    if inputs["log_rate_mean"] is not None:
        rates = Rates(inputs["log_rate_mean"], inputs["log_rate_sd"])
    elif readings:
        rates, items = fit_rates(inputs, readings)
    case = Case(inputs, readings, rates, items, inputs["fleet_share"])
    _warn_of_slips(case)
    return case


def _rule(inputs: Inputs) -> str:
    return inputs["sample_rule"] or (
        "trade-off" if inputs["width_penalty"] else "risks" if inputs["item_cost"] else "all"
    )


def _is_coupled(inputs: Inputs) -> bool:
    return inputs["dependence"] == "coupled" if inputs["dependence"] else not inputs.given("failure_shape")


def _has_rates(inputs: Inputs) -> bool:
    return any(map(inputs.given, _PAIRS[0])) or len(inputs.tables["readings"]) > 0


def _check_model(inputs: Inputs) -> None:
    alarm, failure = inputs["alarm_level"], inputs["failure_level"]
    if alarm and failure and alarm >= failure:
        inputs.fault(
            "alarm_level",
            f"the alarm level of {alarm:,.10g} is at or above the failure level of {failure:,.10g}, so an alarm would "
            "give no warning. Enter a lower alarm level.",
        )
    for pair in _PAIRS:
        for one, other in (pair, pair[::-1]):
            if inputs.given(other) and not inputs.given(one):
                inputs.fault(one, f'a value is missing. Enter it, or clear "{inputs.fields[other].label}" too.')
    if not _has_rates(inputs) and not any(map(inputs.given, _PAIRS[1])):
        inputs.fault(
            "log_rate_mean",
            "nothing says how fast the items degrade. Fill in the Readings table, or type in the mean and SD of the "
            "log growth rate, or an alarm shape and scale.",
        )
    if inputs["latest_day"] and inputs["day_step"] and inputs["latest_day"] < inputs["day_step"]:
        inputs.fault("latest_day", f"this is before the first step of {inputs['day_step']} days. Enter a later day.")


def _check_costs(inputs: Inputs) -> None:
    if inputs["failures"] == "hidden" and not inputs.given("hidden_cost") and not inputs.given("max_risk"):
        inputs.fault(
            "hidden_cost",
            "a hidden failure needs a cost per day, or else never inspecting is always cheapest. Enter one (0 if you "
            "mean that), or a Highest chance of failure (max_risk), or set Failures (failures) to self-announcing.",
        )


def _check_sampling(inputs: Inputs) -> None:
    size, share = inputs["fleet_size"], inputs["fleet_share"]
    if size and (inputs["current_sample_size"] or 0) > size:
        inputs.fault("current_sample_size", f"this is more than the fleet of {size:,}. Enter at most that.")
    if share and (inputs["acceptable_share"] or 0) >= share:
        inputs.fault("acceptable_share", f"the fleet is in alarm from {share * 100:g}%. Enter a share below that.")
    if share and (inputs["unacceptable_share"] or 1) < share:
        inputs.fault("unacceptable_share", f"the fleet is in alarm only from {share * 100:g}%. Enter at least that.")
    if _rule(inputs) == "trade-off":
        if not inputs.given("width_penalty"):
            inputs.fault("width_penalty", "the trade-off needs this penalty. Enter it, or choose the rule risks.")
        if not _has_rates(inputs) and inputs.given("alarm_shape"):
            inputs.fault(
                "log_rate_sd",
                "the trade-off needs the spread between items, which a Weibull time does not give. Type in the growth "
                "rates, or set Sample size rule (sample_rule) to risks.",
            )


def _check_times(alarm: EventTime, failure: EventTime, step: int) -> None:
    alarm_day, failure_day = float(alarm.day_with(0.5)), float(failure.day_with(0.5))
    check = "Check the levels against the growth rates or Weibull times: rates are per day, and times in days."
    if failure_day <= alarm_day:
        raise NoAnswerError(
            f"The fleet typically fails on day {text(failure_day)}, no later than its alarm on day {text(alarm_day)}. "
            "Check the failure scale and the alarm time."
        )
    if failure_day > MOST_DAYS:
        raise NoAnswerError(
            f"The fleet typically fails after {text(failure_day / 365.25)} years, over the limit of {_limits.YEARS} "
            f"years. {check}"
        )
    if alarm_day < _FEWEST_STEPS * step:
        raise NoAnswerError(
            f"The fleet is typically in alarm on day {text(alarm_day)}, too soon to plan in steps of "
            f"{f'{step} days. Enter a smaller Step (day_step).' if step > 1 else f'a day. {check}'}"
        )
    if alarm.day_with(1e-6) > _LONGEST_TAIL:
        raise NoAnswerError(
            f"The alarm time is so spread out that it can pass the limit of {_LONGEST_TAIL:,} days. {check}"
        )


def _warn_of_slips(case: Case) -> None:
    inputs, readings, rates = case.inputs, case.readings, case.rates
    if inputs["failure_cost"] <= inputs["planned_cost"]:
        inputs.warn("A failure costs no more than a planned renewal. The failure cost should include the renewal.")
    if inputs["failures"] != "hidden" and inputs["hidden_cost"]:
        inputs.warn("Failures announce themselves, so the hidden failure cost is not used.")
    if inputs.given("failure_shape") and _is_coupled(inputs):
        inputs.warn("The times are coupled, so the failure Weibull is not used: the two levels set the failure day.")
    if readings and rates and case.fitted_items is None:
        (slope,) = readings.curves[readings.chosen]["linear"].coefficients
        mean = rates.median * math.exp(rates.log_sd**2 / 2)
        if any(readings.table["item"]) or not 2 / 3 < mean / slope < 1.5:
            inputs.warn(
                f"The plan uses the typed growth rates, which average {mean:.3g} a day, and not the readings, which "
                f"grow by {slope:.3g} a day. To use the readings, clear the Log growth rate's mean and SD."
            )
    if rates and case.typed_times:
        typed = float(case.problem.alarm.day_with(0.5))
        implied = float(FleetTime(rates, inputs["alarm_level"], case.fleet_size, case.count).day_with(0.5))
        if not 0.8 < typed / implied < 1.25:
            inputs.warn(
                f"The alarm Weibull puts the typical alarm on day {typed:,.0f}, but the growth rates and the fleet "
                f"share put it on day {implied:,.0f}. Days and costs follow the Weibull; counts of items, the rates."
            )
