import re

from mcp_ilp import System, solve
from mcp_ilp.words import listed, whole_lists


def test_a_list_never_leaves_out_just_one_name():
    for width in (1, 8, 30, 200):
        for count in range(1, 17):
            names = [f"{number:x>{width}}" for number in range(count)]
            shown, more = re.fullmatch(r"(.*?)(?: and (\d+) more)?", listed(names)).groups()
            assert more != "1"
            assert shown.split(", ") == names[: count - int(more or 0)]
            with whole_lists():
                assert listed(names) == ", ".join(names)


def test_nor_does_a_report_leave_out_just_one_input():
    endings = [str(solve(System([[0] * n] * n))).splitlines()[-1] for n in (13, 14)]
    assert endings == ["  u13 enters e13", "  and 2 more inputs; --full lists all"]
