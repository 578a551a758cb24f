"""Texts in several lines, rules that families share, and what a family declares about itself."""

import json
import shutil

import pytest

from bellowsdesk import InputError
from bellowsdesk.rules.declarations import analyses_of, usual_of
from bellowsdesk.rules.load import check_files, load_family
from bellowsdesk.rules.rule_files import read_rule_file, with_shared
from helpers import check, rfq

SHARED, OWN = "rules/shared/all.json", "rules/hose/own.json"
LIMIT = {"id": "limit", "severity": "review", "require": "request.quantity < 9", "message": "Many."}


def read(document, path=OWN):
    return read_rule_file(json.dumps(document), path)


def hose(rules=None, shared=None, **declared):
    """The smallest family that loads."""
    table = {"key": ["part"], "columns": {"part": {"type": "text"}}}
    definition = {
        "title": "Hose",
        "tables": {"stock": table},
        "sources": {"stock": {"table": "stock", "part": "{row.part}"}},
        "figures": [],
    }
    documents = {
        "family.json": definition | declared,
        "request.json": {"type": "object", "properties": {}},
        "own.json": rules or {},
    }
    check_files("hose", documents, {SHARED: shared or {}})
    return load_family("hose", documents, {SHARED: shared or {}})


def refusal(**arguments):
    with pytest.raises(InputError) as raised:
        hose(**arguments)
    (problem,) = raised.value.problems
    return problem


def test_the_lines_of_a_text_are_joined_with_one_space():
    written = {
        "values": {"a": {"is": ["1", "  + 2"]}, "b": {"is": {"stock": ["least(a,", "  3)"]}}},
        "rules": [{"require": ["a > 1", "and b > 1"], "message": ["Too small.", "Ask us."]}],
    }
    assert read(written) == {
        "values": {"a": {"is": "1 + 2"}, "b": {"is": {"stock": "least(a, 3)"}}},
        "rules": [{"require": "a > 1 and b > 1", "message": "Too small. Ask us."}],
    }


def test_lists_of_words_stay_lists_even_in_a_class_named_like_a_text():
    written = {
        "lookups": {"ends": {"classes": {"plain": ["cuff", "tube"]}, "ignore": ["a", "the"]}},
        "rules": [{"sources": ["stock", "table"]}],
    }
    assert read(written) == written


@pytest.mark.parametrize("name", ["request.json", "examples.json"])
def test_requests_and_examples_are_read_as_they_are_written(name):
    written = {"description": ["one", "two"]}
    assert read(written, f"rules/hose/{name}") == written


def test_a_shared_rule_applies_to_a_family_that_does_not_mention_it():
    assert [rule.id for rule in hose(shared={"rules": [LIMIT]}).programs["stock"].rules] == [
        "limit"
    ]


def test_a_familys_own_value_overrides_the_shared_one_of_that_name():
    shared = {"values": {"most": {"is": 9}, "fewest": {"is": 1}}}
    values = hose({"values": {"most": {"is": 50}}}, shared).programs["stock"].values
    assert (values["most"].text, values["fewest"].text) == ("50", "1")


def test_a_rule_without_require_takes_the_rest_from_the_shared_rule():
    own = {"rules": [{"id": "limit", "severity": "reject"}]}
    merged = with_shared({OWN: own}, {SHARED: {"rules": [LIMIT]}})
    assert merged[OWN]["rules"] == [LIMIT | {"severity": "reject"}]
    assert merged[SHARED]["rules"] == []


def test_a_rule_with_its_own_require_takes_nothing_from_the_shared_rule():
    own = LIMIT | {"require": "request.quantity < 99"}
    shared = LIMIT | {"when": "request.notes is null"}
    merged = with_shared({OWN: {"rules": [own]}}, {SHARED: {"rules": [shared]}})
    assert (merged[OWN]["rules"], merged[SHARED]["rules"]) == ([own], [])


def test_a_shared_rule_that_needs_a_field_which_a_family_lacks_is_refused():
    problem = refusal(shared={"rules": [LIMIT | {"require": "request.od > 1"}]})
    assert (problem.file, problem.place) == (SHARED, "rule 'limit', require")
    assert "request.od" in problem.cause


def test_a_new_family_with_no_export_rule_sends_a_defence_use_to_review(desk):
    for folder in ("rules", "catalog"):
        shutil.copytree(desk.home / folder / "coupling", desk.home / folder / "damper")
    request = desk.home / "rules/damper/request.json"
    schema = json.loads(request.read_text(encoding="utf-8"))
    del schema["properties"]["notes"]
    request.write_text(json.dumps(schema))
    assert not any(b"export_control" in file.read_bytes() for file in request.parent.iterdir())
    desk.catalog.publish()

    line = {"family": "damper", "peak_torque": "10 N m"}
    civil, military = (
        desk.select(rfq(line, application=use)).lines[0] for use in ("conveyor", "missile fin")
    )
    assert (civil.outcome, military.outcome) == ("quote", "review")
    assert check(military.candidates[0], "export_control").status == "review"


def test_the_diff_shows_an_edit_to_a_shared_rule_once(desk, edit):
    edit("rules/shared/environment.json", '"severity": "warn"', '"severity": "review"')
    assert [(c.file, c.path, c.old, c.new) for c in desk.catalog.diff().rules] == [
        ("rules/shared/environment.json", "rules[notes].severity", "warn", "review")
    ]


def test_the_starter_families_declare_which_is_usual_and_which_are_drawn(starter):
    assert next(iter(starter.catalog.families())) == "electroformed"
    drawn = {name for name in starter.catalog.families() if starter.catalog.has_profile(name)}
    assert drawn == {"electroformed", "formed"}


def test_a_family_that_could_have_both_analyses_has_only_those_it_declares():
    able, values = {"rate": {"source": "custom"}}, ["shell_wall_mm"]
    assert analyses_of(able, values) == ("shell", "fatigue")
    assert analyses_of(able | {"analyses": ["shell"]}, values) == ("shell",)


def test_a_family_that_declares_nothing_is_drawn_only_if_it_has_a_pitch():
    assert (hose().profile, hose().analyses) == (None, ())
    pitched = {"rules": {"values": {"pitch_mm": {"is": 2}}}, "figures": ["pitch_mm"]}
    assert (hose(**pitched).profile, hose(**pitched, profile=None).profile) == ("mm", None)


@pytest.mark.parametrize(
    ("declared", "place", "cause"),
    [
        ({"profile": "mm"}, "profile", "od_mm, id_mm, wall_mm, pitch_mm, length_mm"),
        ({"profile": "cm"}, "profile", "in, mm"),
        ({"analyses": ["shell"]}, "analyses", "shell_wall_mm"),
    ],
)
def test_a_declaration_that_the_family_cannot_keep_is_refused(declared, place, cause):
    problem = refusal(**declared)
    assert (problem.file, problem.place) == ("rules/hose/family.json", place)
    assert cause in problem.cause


def test_any_one_family_may_be_the_usual_one():
    assert usual_of({"electroformed": {}, "hose": {"usual": True}}) == "hose"
    assert usual_of({"hose": {}, "electroformed": {}}) == "electroformed"


def test_two_usual_families_are_refused():
    with pytest.raises(InputError) as raised:
        usual_of({"formed": {"usual": True}, "hose": {"usual": True}})
    (problem,) = raised.value.problems
    assert (problem.file, problem.place) == ("rules/hose/family.json", "usual")
    assert "formed" in problem.cause
