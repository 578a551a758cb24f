"""The commands, as a user runs them."""

import json
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest
from pypdf import PdfReader

from helpers import EXAMPLES, rfq

SWITCH = EXAMPLES / "pressure-switch.json"


def test_quote_list_show_and_reprint(run, tmp_path):
    issued = json.loads(run("quote", SWITCH, "--out", tmp_path / "out", "--json").stdout)
    pdf = Path(issued["pdf"]).read_bytes()
    text = PdfReader(BytesIO(pdf)).pages[0].extract_text()
    assert issued["revision"] == 1
    assert issued["number"] in text
    assert "FC-9" in text
    assert issued["number"] in run("list", "example").stdout
    assert "for the desk only" in run("show", issued["number"]).stdout
    again = json.loads(run("reprint", issued["number"], "--out", tmp_path, "--json").stdout)
    assert Path(again["pdf"]).read_bytes() == pdf


def test_a_quote_keeps_its_price_after_a_dearer_one_is_published(desk, edit):
    request = rfq({"part": "FC-1", "quantities": [9]})
    edit("catalog/electroformed/prices.csv", "FC-1,1,45.00", "FC-1,1,100.00")
    desk.catalog.publish()
    first = desk.quote(request)
    edit("catalog/electroformed/prices.csv", "FC-1,1,100.00", "FC-1,1,120.00")
    desk.catalog.publish()
    second = desk.quote(request, revises=first.number)
    assert (second.number, second.revision) == (first.number, 2)
    assert desk.get_quote(first.number, 1) == first
    assert [q.answer["totals"]["total"] for q in (first, second)] == ["900.00", "1080.00"]


@pytest.mark.parametrize("example", ["pressure-switch", "needs-review", "no-fit", "guide-example"])
def test_every_example_is_answered_and_select_stores_nothing(run, example):
    assert "Line 1" in run("select", EXAMPLES / f"{example}.json").stdout
    assert json.loads(run("list", "--json").stdout) == {"quotes": []}


def test_rate(run):
    assert "0.06201 in" in run("rate", EXAMPLES / "rate-design.json").stdout
    rating = json.loads(run("rate", EXAMPLES / "rate-design.json", "--json").stdout)
    assert rating["figures"]["pitch_in"] == 0.044


def test_a_refusal_names_file_place_and_cause(run, tmp_path):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(rfq({"od": "20 psi", "compresion": "1 mm"})))
    result = run("select", path, "--json", status=2)
    assert (
        f"{path}: line 1, compresion: unknown field; did you mean 'compression'?" in result.stderr
    )
    assert {e["place"] for e in json.loads(result.stdout)["errors"]} == {
        "line 1, od",
        "line 1, compresion",
    }
    assert "no such file" in run("quote", tmp_path / "none.json", status=2).stderr
    assert "Q-1" in run("show", "Q-1", status=2).stderr


def test_users_text_is_not_terminal_markup(run, tmp_path):
    path = tmp_path / "rfq.json"
    path.write_text(json.dumps(rfq({"part": "FC-1", "notes": "[/bold] [red]x"})))
    assert "[/bold] [red]x" in run("select", path).stdout


def test_processes_racing_on_a_new_home_get_distinct_numbers(tmp_path):
    command = [sys.executable, "-m", "bellowsdesk", "--home", tmp_path / "new [home]'s"]
    command += ["quote", SWITCH, "--json", "--out", tmp_path]
    racers = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(3)]
    assert len({json.loads(racer.communicate()[0])["number"] for racer in racers}) == 3
