"""Remaining lives of simulated fleets whose truth is known, through the whole command."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from support.wear import wearing_fleet

SETTINGS = {"planned_cost": 1000, "failure_cost": 5000, "inspection_interval": 50}
OPTIONS = [f"--set={name}={value}" for name, value in SETTINGS.items()]


def rising(seed, noise, step):
    """45 failed and 15 running units with one reading that rises steeply; and the hours left of those running."""
    random, events, readings, left = np.random.default_rng(seed), [], [], {}
    for unit in range(60):
        life, running = int(2000 * random.lognormal(0, 0.2)), unit >= 45
        end = int(life * random.uniform(0.3, 0.97)) // step * step if running else life
        events.append((f"U{unit}", end, "running" if running else "failed"))
        left[f"U{unit}"] = life - end
        for age in range(step, end + running, step):
            readings.append((f"U{unit}", age, round(2 + 6 * np.exp((age - life) / 450) + random.normal(0, noise), 2)))
    return left, {
        "events": pd.DataFrame(events, columns=["Unit", "Hours", "Status"]),
        "readings": pd.DataFrame(readings, columns=["Unit", "Hours", "Vibration"]),
    }


def forecasts(found):
    return np.array([(unit["remaining_life"], *unit["remaining_life_interval"]) for unit in found["units"]]).T


@pytest.mark.slow
def test_noisy_rising_readings_give_true_lives_and_costs(condition):
    left, tables = rising(3, 0.8, 25)
    found = condition({**SETTINGS, "inspection_interval": 25}, **tables).json
    truth, (mean, low, high) = np.array([left[unit["name"]] for unit in found["units"]]), forecasts(found)
    errors = {each["name"]: each["rms_error"] for each in found["methods"]}
    assert found["method"] == "wear" and errors["wear"] < errors["age"] < errors["hazard"]
    assert round(truth.mean()) == 734 and mean.mean() == pytest.approx(734, rel=0.12)
    assert ((low <= truth) & (truth <= high)).sum() >= 14
    first = found["units"][0]
    assert (first["name"], first["verdict"]) == ("U47", "replace now") and low[0] < 58 < high[0] < 100
    assert all(unit["verdict"] == "run on" for unit in found["units"][1:]) and low[1:].min() > 25
    assert (found["fixed_age"]["age"], found["fixed_age"]["cost_rate"]) == pytest.approx((1350, 0.921), rel=0.005)
    assert found["run_to_failure"]["mean_life"] == pytest.approx(2130, rel=0.005)
    for way in ("control_limit", "fixed_age", "run_to_failure"):
        least, most = found["back_test"][way]["cost_rate_interval"]
        assert least < found[way]["cost_rate"] < most


@pytest.mark.slow
def test_readings_that_foretell_failure_exactly(condition):
    left, tables = rising(1, 0, 20)
    found = condition({**SETTINGS, "inspection_interval": 20}, **tables).json
    assert forecasts(found)[0] == pytest.approx([left[unit["name"]] for unit in found["units"]], rel=0.1)
    assert (round(found["age_only"]["shape"], 5), round(found["age_only"]["scale"], 2)) == (5.15353, 2236.78)


def test_a_hazard_that_lets_worn_units_recover_is_not_used_unasked(condition):
    fleet = wearing_fleet(100, "power", ended=3)
    found = condition(SETTINGS, **fleet.tables()).json
    assert found["method"] == "age" and found["run_to_failure"]["mean_life"] < 2800
    asked = condition({**SETTINGS, "method": "hazard"}, **fleet.tables()).json
    assert any("Take the remaining lives as too long" in warning for warning in asked["warnings"])
    assert "It takes at least 4 failures" in condition({**SETTINGS, "method": "wear"}, **fleet.tables()).err


def test_readings_that_tell_nothing_leave_age_alone(condition):
    found = condition(SETTINGS, **wearing_fleet(0, "none", ended=15, running=5, sensors=3, step=200).tables()).json
    assert found["method"] == "age" and [each["name"] for each in found["methods"]] == ["age", "wear"]


@pytest.mark.slow
def test_other_units_of_time_money_and_reading_change_nothing(condition):
    events, readings = wearing_fleet(2, ended=12, running=12, step=100, noise=0.05).tables().values()
    found = condition(SETTINGS, events=events, readings=readings).json
    other = condition(
        {"planned_cost": 1, "failure_cost": 5, "inspection_interval": 3000},
        events=events.assign(Age=60 * events["Age"]),
        readings=readings.assign(**{"Age": 60 * readings["Age"], "Sensor 1": readings["Sensor 1"] / 1000}),
    ).json  # fmt: skip
    assert found["method"] == other["method"] == "wear"
    assert [unit["verdict"] for unit in found["units"]] == [unit["verdict"] for unit in other["units"]]
    assert forecasts(other) == pytest.approx(60 * forecasts(found), rel=1e-3)
    assert other["control_limit"]["cost_rate"] * 60_000 == pytest.approx(found["control_limit"]["cost_rate"], rel=1e-3)


def test_stand_ins_for_a_missing_reading_are_named(condition):
    events, readings = wearing_fleet(11, ended=14, running=14, step=100, noise=0.05, sensors=2).tables().values()
    readings.loc[::50, "Sensor 1"] = 9999
    found = condition(SETTINGS, events=events, readings=readings).json
    assert any("Sensor 1" in warning and "such as 9999" in warning for warning in found["warnings"])
    assert found["run_to_failure"]["mean_life"] == pytest.approx(2060, rel=0.1)


def test_rig_files_with_spaces_and_no_header(tool):
    fleet = wearing_fleet(4, ended=15, running=15, step=50, noise=0.05, sensors=2)
    readings = fleet.readings
    rows = np.c_[readings.life, readings.age, np.full(len(readings.age), 100), *readings.columns]
    for name, marked in (("rig.txt", fleet.lives.failed), ("now.txt", fleet.lives.running)):
        np.savetxt(name, rows[marked[readings.life]], fmt="%.8g", newline="  \n")
    found = tool("condition", "--readings=rig.txt", "--running=now.txt", *OPTIONS, "--json", "-o", "report.xlsx").json
    truth, (mean, low, high) = fleet.left[[int(unit["name"]) for unit in found["units"]]], forecasts(found)
    assert found["method"] == "wear" and np.median(np.abs(mean / truth - 1)) < 0.2
    assert ((low <= truth) & (truth <= high + 50)).sum() >= 13  # a life is known to end within a step of its last row
    assert any("Column 3 never changes" in warning for warning in found["warnings"])
    assert found["how_read"].startswith("Read 30 lives of 30 units: 15 failed and 15 running")
    assert found["how_read"] in [
        cell for row in openpyxl.load_workbook("report.xlsx").worksheets[0].values for cell in row
    ]

    Path("now.txt").write_text("1 50 100 3.5\n1 100 100 3.6\n", encoding="utf-8")
    assert "no column of numbers Column 5" in tool("condition", "--readings=rig.txt", "--running=now.txt", *OPTIONS).err
    assert "nothing says how these lives ended" in tool("condition", "--readings=rig.txt", *OPTIONS).err
