import io
import re
from decimal import Decimal
from types import SimpleNamespace

import pandas as pd
import pytest

from maintenance_tool import InputError
from maintenance_tool.excel import udfs
from maintenance_tool.excel._functions import all_functions
from support.engine import call_udf, windows_udfs

COMPONENTS = [
    ["Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Shape", "Scale"],
    ["Divert", 45.0, Decimal("83.0000"), 1.5, "Weibull", 2.0, 26_600.0],
    ["Crossing", 19.0, Decimal("212.0000"), 1.0, "Weibull", 2.9, 33_560.0],
    [None] * 7,
    ["Shoe", 1170.0, 17.0, 0.5, "Weibull", 1.1, 340_000.0],
    ["Merge", 46.0, 36.0, 3.0, "Weibull", 1.3, 137_000.0],
]
SETTINGS = [
    ["Setting", "Value"], ["Operating hours a year", 3750.0], ["horizon_hours", 40_000.0], [None, None],
    ["Inspection cost", Decimal("960")], ["preventive_cost", 40.0], ["emergency_cost", 360.0],
    ["downtime_cost", 1000.0],
]  # fmt: skip
VBA_WORDS = """abs and any array as attribute boolean byref byte byval call case circle close const currency date debug
decimal declare dim do double each else empty end enum erase error event exit false fix for friend function get global
goto if imp in input int integer is len let like line local lock long loop me mod new next not nothing null on open
option optional or print private pset public put rem resume return scale seek select set sgn shared single spc static
stop string sub tab then to true type until variant wend while with write xor"""


@pytest.fixture(scope="module")
def windows():
    return windows_udfs()


def test_the_fixed_functions_answer_through_xlwings(windows):
    assert call_udf(*windows, "MT_RENEWALS", [[40_000.0]], "weibull", 2.0, 26_600.0) == pytest.approx(1.3337714)
    assert call_udf(*windows, "MT_RENEWALS", 500.0, "Exponential", 100.0, [[None]], 1e4) == pytest.approx(5)
    assert call_udf(*windows, "MT_PREVENTIVE_FRACTION", 1.5, 4.0) == 0.5
    assert call_udf(*windows, "MT_TRMC", COMPONENTS, SETTINGS, 8.0) == pytest.approx(205_728.8, abs=0.05)
    assert call_udf(*windows, "MT_FAILURES", COMPONENTS, SETTINGS, 4.0) == pytest.approx(133.838, abs=5e-4)
    assert call_udf(*windows, "MT_BEST_INSPECTIONS", COMPONENTS, SETTINGS) == 8
    assert len(call_udf(*windows, "MT_SWEEP", COMPONENTS, SETTINGS)) == 54
    assert call_udf(*windows, "MT_SAMPLE_SIZE", 306.64, 1000.0, 200.0) == 211


def test_a_range_in_place_of_one_value_gives_a_range(windows):
    assert call_udf(*windows, "MT_PREVENTIVE_FRACTION", [[1.5], [3.0]], [[2.0, 8.0]]) == [[0.25, 1], [0.5, 1]]


def test_a_table_of_one_row(windows):
    failures = call_udf(*windows, "MT_FAILURES", COMPONENTS[:2], SETTINGS, 0.0)
    assert failures == pytest.approx(45 * 1.3337714)


def test_python_callers_may_pass_a_data_frame_and_a_dict():
    frame = pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0])
    settings = {name: value for name, value in SETTINGS[1:] if name}
    assert udfs.MT_TRMC(frame, settings, inspections=8) == pytest.approx(205_728.8, abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("MT_RENEWALS", [["#N/A"]], "weibull", 2.0, 100.0), "#N/A"),
        (("MT_RENEWALS", 10.0, "weibull", 2.0, 100.0, [["#SPILL!"]]), "#SPILL!"),
        (("MT_RENEWALS", [[None]], "weibull", 2.0, 100.0), "missing"),
        (("MT_RENEWALS", 10.0, "weibul", 2.0, 100.0), 'Did you mean "Weibull"'),
        (("MT_RENEWALS", 10.0, "weibull", 2.0), "needs b"),
        (("MT_PREVENTIVE_FRACTION", [[1.0, 2.0]], [[1.0, 2.0, 3.0]]), "differ in size"),
        (("MT_TRMC", [*COMPONENTS, ["Belt", 1.0, "#REF!", 1.0, "Weibull", 2.0, 9e3]], SETTINGS, 8.0), "#REF!"),
        (("MT_TRMC", COMPONENTS[:1], SETTINGS, 8.0), "no rows"),
        (("MT_TRMC", [[None, None]], SETTINGS, 8.0), "empty"),
        (("MT_TRMC", COMPONENTS, [*SETTINGS, ["discount rat", 0.08]], 8.0), "no setting"),
        (("MT_TRMC", COMPONENTS, [*SETTINGS, ["Downtime cost", 5.0]], 8.0), "twice"),
    ],
)
def test_bad_input_raises_and_so_never_gives_a_number(windows, arguments, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        call_udf(*windows, *arguments)


@pytest.mark.parametrize("function", all_functions(), ids=lambda function: function.name)
def test_every_example_works_from_a_cell_and_has_help_that_excel_can_show(windows, function):
    def as_passed(value):
        if not isinstance(value, list | tuple):
            return value
        return [list(row) if isinstance(row, list | tuple) else [row] for row in value]

    from_cell, from_python = (
        call_udf(*windows, function.name, *map(as_passed, function.example)),
        function(*function.example),
    )
    assert from_cell == from_python
    declared = getattr(windows[1], function.name).__xlfunc__
    assert all(0 < len(text) <= 255 for text in (declared["ret"]["doc"], *(each["doc"] for each in declared["args"])))
    assert not {each.name for each in function.arguments} & set(VBA_WORDS.split())


def test_import_functions_finds_each_function_once(windows):
    server, ours = windows
    text = io.StringIO()
    server.generate_vba_wrapper(ours.__name__, ours, text, SimpleNamespace(Name="Mine.xlsm"))
    assert re.findall(r"^Function (\w+)", text.getvalue(), re.MULTILINE) == sorted(udfs.__all__)
    assert (
        "Function MT_PREVENTIVE_FRACTION(crt_months, inspections, Optional detection, Optional crt_distribution"
        in text.getvalue()
    )
