"""The design search against a plain exhaustive sweep, and under rules that a maintainer adds."""

import random

import pytest
from pytest import approx

import reference
from bellowsdesk.selection import search
from helpers import answer_line, from_source, guide_example, rfq, with_status
from requests_mix import duty


def customs(line):
    return from_source(line.candidates, "custom")


def is_sound(request, figures):
    """Whether the plain method can make this design and finds that it fits."""
    for shape, stepped in reference.makeable(round(figures["od_in"] * 1000)):
        if (shape["plies"], stepped) == (figures["plies"], figures["groove"] == "stepped"):
            same = (
                abs(shape["id"] - figures["id_in"]) + abs(shape["wall"] - figures["wall_in"]) < 1e-9
            )
            return (same & reference.fits(request, shape, figures["convolutions"], stepped)).any()


@pytest.mark.parametrize("seed", range(30))
def test_no_design_is_missed_none_is_unsound_and_the_optimum_is_the_same(starter, seed):
    chance = random.Random(seed)
    first = round(63 * 47 ** chance.random())
    diameters = range(first, first + (3 if first < 500 else 1))
    request = {"od_min": first / 1000, "od_max": diameters[-1] / 1000, **duty(chance, first / 1000)}
    best = reference.sweep(request, diameters, every_count=True)
    asked = [reference.typed(request) | {"prefer": aim} for aim in ("price", "length", "diameter")]
    cheapest, shortest, smallest = map(customs, starter.select(rfq(*asked), top=0).lines)
    if best is None:
        assert cheapest == shortest == smallest == []
        return
    assert all(is_sound(request, design.figures) for design in cheapest + shortest + smallest)
    assert shortest[0].figures["length_in"] == approx(best["length"])
    assert smallest[0].figures["od_in"] == approx(best["diameter"])
    plain = (cheapest[0].figures["plies"], cheapest[0].figures["groove"]) == (1, "parallel")
    assert plain != best["price"][0]
    assert float(cheapest[0].prices[0].unit) == approx(best["price"][1], abs=0.00501)


def test_the_guides_example_gets_a_plain_custom_design_and_real_alternatives(starter):
    line = answer_line(starter, top=5, **guide_example())
    first, *others = line.candidates
    assert (line.outcome, first.source, first.highlight) == ("quote", "custom", "Cheapest custom")
    assert (first.figures["plies"], first.figures["groove"]) == (1, "parallel")
    assert [c.highlight for c in others] == ["Shortest", "Smallest diameter", "Most margin"]
    assert all(c.prices[0].unit > first.prices[0].unit for c in others)


def test_the_shortest_design_for_the_guides_example(starter):
    line = answer_line(starter, top=1, **guide_example(prefer="length"))
    assert line.candidates[0].figures["length_in"] == 0.272


def test_a_custom_part_number_gives_the_same_part_for_a_reorder(starter):
    for design in answer_line(starter, **guide_example()).candidates:
        (again,) = answer_line(starter, part=design.part, quantities=[10, 100, 1000]).candidates
        assert again.prices == design.prices
        assert again.figures["pitch_in"] == design.figures["pitch_in"]


def test_a_reorder_is_checked_against_its_new_duty(starter):
    line = answer_line(starter, part="EC-0312-0190-021-14-1P", compression="0.5 in")
    assert line.outcome == "no_fit"
    assert with_status(line.rejected[0], "fail") == {"compression"}
    assert set(line.conflict) == {"part", "compression"}


def add_rule(desk, edit, require, severity="reject"):
    rule = {"id": "ours", "require": require, "severity": severity, "message": "Not here."}
    edit("rules/electroformed/ours.json", {"rules": [rule]})
    desk.catalog.publish()


@pytest.mark.parametrize("severity", ["reject", "review"])
def test_the_search_goes_past_what_a_new_rule_holds_back(desk, edit, severity):
    add_rule(desk, edit, "od_code % 10 = 2 and plies = 1 and groove = 'parallel'", severity)
    request = {
        "effective_area": 0.049,
        "spring_rate": 20,
        "compression": 0.095,
        "external_pressure": 40,
    }
    lengths = [
        ((count + 1) * shape["pitch"])[reference.fits(request, shape, count)].min(initial=9)
        for od in range(252, 340, 10)
        for shape in [next(reference.makeable(od))[0]]
        for count in range(2, 100)
    ]
    line = answer_line(desk, top=1, **guide_example(prefer="length"))
    assert line.outcome == "quote"
    assert line.candidates[0].figures["length_in"] == approx(min(lengths))


@pytest.mark.parametrize(
    ("require", "severity"), [("od_in > 1", "review"), ("chart_wall(od_in + 9) > 0", "reject")]
)
def test_if_only_a_design_that_needs_review_exists_it_is_offered(desk, edit, require, severity):
    add_rule(desk, edit, require, severity)
    line = answer_line(desk, top=1, **guide_example())
    assert (line.outcome, line.candidates[0].source) == ("review", "custom")


def test_loosening_a_limit_widens_the_search(desk, edit):
    thin_ring = {"od_max": "1 in", "id_min": "0.88 in"}
    assert answer_line(desk, top=1, **thin_ring).outcome == "no_fit"
    edit("rules/electroformed/limits.json", '"is": 0.85', '"is": 0.9')
    desk.catalog.publish()
    assert answer_line(desk, top=1, **thin_ring).outcome == "quote"


def test_a_search_that_is_cut_short_does_not_claim_that_nothing_fits(starter, monkeypatch):
    monkeypatch.setattr(search, "MAX_BOXES", 0)
    line = answer_line(starter, top=1, **guide_example())
    assert line.outcome == "review"
    assert "cut short" in line.reasons[0]
