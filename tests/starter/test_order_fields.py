"""The customer's part number, certificates, and what is specified of a coupling."""

import json

import pytest

from bellowsdesk.errors import InputError
from bellowsdesk.intake.labels import line_vocabulary
from helpers import answer_line, check

COUPLING = {"family": "coupling", "part": "AKN-60"}


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("Customer part no", "customer_part"),
        ("Your P/N", "customer_part"),
        ("Part no", "part"),
        ("Certs", "certificates"),
        ("Min. rated torque (Nm)", "rated_torque_min"),
    ],
)
def test_a_sheets_usual_headings(starter, heading, field):
    assert line_vocabulary(starter._releases.answering().schemas).match(heading).name == field


def test_a_usual_certificate_is_noted_and_priced_only_as_a_standard_charge(starter):
    line = answer_line(starter, 1, part="FC-1", certificates=["CoC", "3.1"], customer_part="A-1")
    assert (line.outcome, line.customer_part) == ("quote", "A-1")
    assert str(line.offered.prices[0].unit) == "40.50"  # the list price of ten
    assert check(line.offered, "certificates_usual").status == "warn"


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"bore_1": "19 mm", "bore_2": "24 mm", "keyway": "no"}, "bores 19 mm and 24 mm"),
        ({"bore_2": "24 mm", "keyway": True}, "bores 24 mm and one to be stated, with keyway"),
        ({}, "long, bores to be stated"),
    ],
)
def test_a_couplings_offer_line_names_its_bores(starter, fields, ending):
    assert answer_line(starter, 1, **COUPLING, **fields).offered.description.endswith(ending)


def test_a_least_rated_torque_is_enough_to_choose_a_coupling(starter):
    bores = {"bore_1": "19 mm", "bore_2": "24 mm"}
    line = answer_line(starter, 1, family="coupling", rated_torque_min="30 N*m", **bores)
    assert (line.outcome, line.questions) == ("quote", ())
    assert line.offered.figures["rated_torque_nm"] == 36


def test_a_home_that_kept_its_own_fields_still_publishes_and_refuses_the_new_ones(desk, edit):
    new = ("customer_part", "certificates", "keyway", "rated_torque_min", "torsional_stiffness_min")
    schema = json.loads((desk.home / "rules/coupling/request.json").read_text("utf-8"))
    schema["properties"] = {k: v for k, v in schema["properties"].items() if k not in new}
    edit("rules/coupling/request.json", schema)
    desk.catalog.publish()
    assert answer_line(desk, 1, **COUPLING).outcome == "quote"
    for field in new:
        with pytest.raises(InputError, match=field):
            answer_line(desk, 1, **COUPLING, **{field: "5"})
