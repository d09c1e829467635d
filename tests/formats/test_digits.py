import json

import numpy as np
import pytest

from rws_ref import format_instance, generate
from rws_ref.formats.digits import digit_rows
from rws_ref.oracle.conform.protocol.wire import spelled

EDGES = [s * (10**k + d) for k in range(16) for d in (-1, 0) for s in (1, -1)] + [100_000_001]


def test_digits_are_pythons():
    for top in (1, 9_999, 10_000, 10**8, 10**15):
        values = [value for value in EDGES if abs(value) <= top]
        assert digit_rows("<", np.array(values), ">\n") == "".join(f"<{v}>\n" for v in values)
    assert digit_rows(np.int8([-128, 127]), ",") == "-128,127,"


@pytest.mark.parametrize("shape", [(-1,), (-1, 2), (-1, 4)])
@pytest.mark.parametrize("odd", [0, 0.0, 0.5, -0.0, 1e16, 2**62, -(2**63)])
def test_a_long_request_is_spelled_as_json_spells_it(shape, odd):
    for place in (7, -1):
        values = EDGES * 64
        values[place] = odd
        array = np.reshape(values, shape)
        assert spelled(array) == json.dumps(array.tolist(), separators=",:")


def test_a_long_file_has_a_line_for_each_item():
    instance = generate(120)
    rows = zip(instance.profit, instance.weight, instance.item_city, strict=True)
    lines = (f"{k}\t{p:.0f}\t{w}\t{city + 1}\n" for k, (p, w, city) in enumerate(rows, 1))
    assert format_instance(instance).endswith("):\n" + "".join(lines))
