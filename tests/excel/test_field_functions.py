import pytest

from maintenance_tool._errors import InputError
from maintenance_tool.excel._functions.field import mt_implied_crt


def test_the_implied_crt_is_twelve_times_the_share_caught_over_the_visits():
    assert mt_implied_crt(*mt_implied_crt.example) == pytest.approx(0.3)
    assert mt_implied_crt([1, 0.5, 0], 6) == [pytest.approx([0, 1, 2])]


@pytest.mark.parametrize(("ratio", "visits", "named"), [(90, 4, "call_out_ratio"), (0.5, 0, "inspections")])
def test_bad_arguments_are_named(ratio, visits, named):
    with pytest.raises(InputError, match=named):
        mt_implied_crt(ratio, visits)
