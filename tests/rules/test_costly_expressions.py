"""Short expressions that would take for ever to read, or make the SQL library fail."""

import pytest

from bellowsdesk.errors import InputError
from bellowsdesk.rules.parse import parse, read
from expressions import names


def wrapped(form, times, text="row.a > 1"):
    for _ in range(times):
        text = form.format(text)
    return text


@pytest.mark.parametrize("form", ["({}) = true", "({}) in (true, false, true)"])
def test_a_condition_inside_conditions_is_built_once(form):
    assert parse(wrapped(form, 19), names()).names == {"row.a"}


@pytest.mark.parametrize(
    "costly",
    [
        lambda n: wrapped("date({})", n),
        lambda n: wrapped("array[{}]", n),
        lambda n: "select 1 from a" + " join a" * n,
    ],
)
def test_types_and_joins_are_refused_before_they_double_the_work_too_often(costly):
    assert read(costly(6)).sql().startswith(("CAST", "DATE", "ARRAY", "SELECT"))
    with pytest.raises(InputError, match="no SQL types or joins"):
        read(costly(7))


@pytest.mark.parametrize("text", ["var_map(row.a)", "show row.a", "{: 1}"])
def test_what_the_library_cannot_read_gets_one_error_and_no_warning(text, caplog):
    with pytest.raises(InputError, match=r"cannot read|not a plain expression"):
        parse(text, names())
    assert caplog.records == []
