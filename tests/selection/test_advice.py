"""Conflicts are minimal, relaxations work when pasted back, and none is larger than it need be."""

import random
from io import BytesIO

import pytest
from pypdf import PdfReader

import reference
from helpers import answer_line, guide_example, rfq
from requests_mix import duty

TOO_SHORT = guide_example(length_max="0.25 in")


def outcome(desk, fields, **header):
    return desk.select(rfq(fields, **header), top=1).lines[0].outcome


def relaxed(line):
    return {relaxation.field: relaxation.value for relaxation in line.relaxations}


def test_the_guides_example_needs_0_272_in(starter):
    line = answer_line(starter, top=5, **TOO_SHORT)
    assert line.outcome == "no_fit"
    assert "length_max" in line.conflict
    assert relaxed(line)["length_max"] == "0.272 in"


def test_a_metric_request_is_relaxed_in_round_metric_figures(starter):
    line = starter.select(rfq(TOO_SHORT, units="metric")).lines[0]
    assert relaxed(line)["length_max"] == "6.91 mm"  # 0.272 in is 6.9088 mm
    for field, value in relaxed(line).items():
        assert outcome(starter, TOO_SHORT | {field: value}, units="metric") == "quote"


@pytest.mark.parametrize("seed", range(8))
def test_explanations_of_random_impossible_requests(starter, seed):
    chance = random.Random(seed)
    while True:
        od = chance.randint(100, 400) / 1000
        request = {"od_min": od, "od_max": od, "length_max": od, **duty(chance, od)}
        if not reference.sweep(request, [round(od * 1000)]):
            fields = reference.typed(request)
            line = answer_line(starter, top=1, **fields)
            if line.outcome == "no_fit":  # else a published row fits, outside the design limits
                break
    helping = {name: fields[name] for name in ["guided"] if name in fields}
    conflict = {name: fields[name] for name in line.conflict} | helping
    assert outcome(starter, conflict) == "no_fit"
    for name in line.conflict:
        assert outcome(starter, conflict | {name: None}) != "no_fit"
    for field, value in relaxed(line).items():
        assert outcome(starter, fields | {field: value}) != "no_fit"
        if isinstance(value, str) and not field.startswith("od"):
            number = float(value.split()[0].rstrip("°").replace(",", ""))
            less_changed = number * (1.011 if number < request[field] else 0.989)
            if number and (less_changed - request[field]) * (number - request[field]) > 0:
                assert not reference.sweep(request | {field: less_changed}, [round(od * 1000)])


@pytest.mark.parametrize(
    ("fields", "conflict", "relaxations"),
    [
        ({"temperature_max": "650 F"}, ["temperature_max"], {"temperature_max": "350 °F"}),
        (
            {"material": "standard nickel", "joining": "weld"},
            ["material", "joining"],
            {"material": "N/A", "joining": "N/A"},
        ),
        ({"temperature": "900 F", "external_pressure": "1e6 psi"}, ["external_pressure"], {}),
    ],
)
def test_conflicts_in_the_request_itself(starter, fields, conflict, relaxations):
    line = answer_line(starter, top=1, od="0.5 in", compression="0.1 in", **fields)
    assert (list(line.conflict), relaxed(line)) == (conflict, relaxations)


def test_a_guide_and_a_shorter_life_are_offered(starter):
    line = answer_line(starter, part="FC-1", internal_pressure="100 psi")
    assert relaxed(line) == {"internal_pressure": "33.4 psi", "guided": True, "part": "N/A"}
    line = answer_line(starter, part="FC-1", compression="0.12 in", cycles="infinite")
    assert relaxed(line)["cycles"] == "1,000,000 cycles"  # 0.84 x 0.149 is enough; 0.78 is not


def test_a_cheaper_stock_part_that_nearly_fits_is_mentioned(desk):
    request = rfq({"od": "0.375 in", "compression": "0.21 in"})
    line = desk.select(request).lines[0]
    saving = line.savings[0]
    assert (saving.part, saving.field, saving.value) == ("FC-5", "compression", "0.194 in")
    assert saving.saves == line.candidates[0].prices[0].total - saving.price.total > 0
    assert (
        "FC-5 from stock fits if"
        in PdfReader(BytesIO(desk.quote(request).pdf)).pages[1].extract_text()
    )


def test_the_letter_says_what_to_give_up(desk):
    letter = PdfReader(BytesIO(desk.quote(rfq(TOO_SHORT)).pdf)).pages[0].extract_text()
    assert "0.272 in" in letter
    assert "cannot be met together" in " ".join(letter.split())
