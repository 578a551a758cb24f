"""The customer's part number, certificates and a coupling's specification, in a mail."""

import pytest

BELLOWS = "Please quote 10 FC-9.\n"
COUPLING = "Please quote 10 couplings.\nPeak torque: 40 Nm\n"


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        (BELLOWS + "Customer part no: AC-100", "customer_part", "AC-100"),
        (BELLOWS + "Your P/N: 4711-02", "customer_part", "4711-02"),
        (BELLOWS + "Our P/N: 12345 Rev B", "customer_part", "12345 Rev B"),
        (BELLOWS + "Customer's part number: FC-1", "customer_part", "FC-1"),
        (BELLOWS + "Our part number is 778812.", "customer_part", "778812"),
        (BELLOWS + "Certificates: CoC, EN 10204 3.1", "certificates", "CoC, EN 10204 3.1"),
        (COUPLING + "Keyway: 6 mm DIN 6885", "keyway", "6 mm DIN 6885"),
        (COUPLING + "Min. rated torque: 30 Nm", "rated_torque_min", "30 Nm"),
        (
            COUPLING + "Torsional stiffness at least 50000 Nm/rad.",
            "torsional_stiffness_min",
            "50000 Nm/rad",
        ),
    ],
)
def test_it_is_read_into_its_field(read, text, field, value):
    request, unread = read(text)
    (line,) = request["lines"]
    assert (line[field], line.get("part", "FC-9"), list(unread)) == (value, "FC-9", [])


@pytest.mark.parametrize("label", ["P/N", "Part number", "Your P/N"])
def test_a_number_from_our_catalog_is_still_our_part(read, label):
    (line,) = read(f"{label}: FC-9\nQty: 5")[0]["lines"]
    assert (line["part"], line.get("customer_part")) == ("FC-9", None)


def test_each_line_keeps_its_own_number(read):
    lines = read("Please quote 10 FC-9 (our P/N 1001) and 20 FC-1 (our P/N 1002).")[0]["lines"]
    assert [(each["part"], each["customer_part"]) for each in lines] == [
        ("FC-9", "1001"),
        ("FC-1", "1002"),
    ]


@pytest.mark.parametrize(
    ("start", "sentence"),
    [
        (BELLOWS, "Our part number is FC-1."),
        (BELLOWS, "We need a certificate of conformity."),
        (BELLOWS, "Keyway: 6 mm"),
        (COUPLING, "Both bores with keyway."),
        (COUPLING, "The torsional stiffness must be at most 50000 Nm/rad."),
        (COUPLING, "The coupling must have a rated torque of at least 30 Nm."),
    ],
)
def test_what_is_not_read_is_put_before_a_person(read, start, sentence):
    request, unread = read(start + sentence)
    assert list(unread) == [sentence]
    assert [line.get("part", "FC-9") for line in request["lines"]] == ["FC-9"]
