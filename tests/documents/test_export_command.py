"""`bellowsdesk drawing` and `Desk.drawing`, on the starter catalog."""

import json
import os
import subprocess
import sys
from pathlib import Path

import ezdxf
import pytest

from bellowsdesk import InputError
from helpers import EXAMPLES, answer_line, guide_example, rfq

SWITCH = rfq({"od": "0.5 in", "compression": "0.1 in", "external_pressure": "328 psi"})
TABLE_PART = "ET-0500-0360-025-20"
NO_FIT = {"od_max": "0.25 in", "temperature_max": "900 F"}


@pytest.fixture
def draw(run, tmp_path):
    """Run the command, on a file if it is given JSON, and return what it reports."""

    def draw(source, *options, status=0):
        if isinstance(source, dict):
            path = tmp_path / "source.json"
            path.write_text(json.dumps(source))
            source = path
        words = "drawing", source, *options, "--out", tmp_path / "out", "--json"
        return json.loads(run(*words, status=status).stdout)

    return draw


def names(report):
    return [Path(drawing["file"]).name for drawing in report["drawings"]]


def first_text(report):
    return Path(report["drawings"][0]["file"]).read_text(encoding="utf-8")


def test_a_part_number_gives_an_svg_and_a_dxf_with_the_catalogs_sizes(draw):
    report = draw("fc-1")
    assert names(report) == ["FC-1.svg", "FC-1.dxf"]
    assert "(sample seller)" in first_text(report)
    assert "ends are left out" in report["drawings"][0]["notes"][0]
    space = ezdxf.readfile(report["drawings"][1]["file"]).modelspace()
    sizes = {round(dimension.get_measurement(), 6) for dimension in space.query("DIMENSION")}
    assert {0.25, 0.248, 0.15, 0.74} <= sizes


def test_an_rfq_gives_its_first_candidate_or_the_one_named(draw):
    assert names(draw(SWITCH, "--format", "SVG", "--format", "svg")) == ["FC-9.svg"]
    named = draw(SWITCH, "--part", TABLE_PART.lower(), "--units", "metric")
    assert "Ø12.70 ref." in first_text(named)
    assert names(named) == names(draw(TABLE_PART)) == [f"{TABLE_PART}.svg", f"{TABLE_PART}.dxf"]


def test_a_custom_design_is_drawn_the_same_from_its_number(draw):
    designed = draw(rfq(guide_example()), "--format", "svg")
    part, text = designed["drawings"][0]["part"], first_text(designed)
    assert part.startswith("EC-")
    assert first_text(draw(part, "--format", "svg")) == text


def test_a_design_file_is_drawn_under_its_own_name(draw):
    report = draw(EXAMPLES / "rate-design.json", "--format", "svg")
    assert names(report) == ["rate-design.svg"]
    assert "0.924 ±0.010" in first_text(report)


def test_lines_get_their_own_files_and_a_line_with_no_part_is_reported(draw):
    ends = [{"part": TABLE_PART, "end_length_1": length} for length in ("2 mm", "5 mm")]
    request = rfq(ends[0], NO_FIT, ends[1], units="metric")
    report = draw(request, "--format", "svg")
    assert names(report) == [f"{TABLE_PART}-line-{line}.svg" for line in (1, 3)]
    assert [problem["place"] for problem in report["skipped"]] == ["line 2"]
    assert "2.00 ±0.127" in first_text(report)
    assert "5.00 ±0.127" in first_text(draw(request, "--line", 3))


def test_a_part_in_doubt_says_so_on_its_drawing(draw):
    assert "Needs an engineer" in first_text(draw(EXAMPLES / "needs-review.json"))
    missed = draw(rfq({"part": "FC-1", "compression": "0.5 in"}), "--part", "FC-1")
    assert "Did not pass these checks" in first_text(missed)


def test_a_quote_is_drawn_as_it_was_issued(desk, edit, draw):
    number = desk.quote(rfq({"part": "FC-1"})).number
    edit("catalog/electroformed/stock.csv", "FC-1,0.250,0.248,0.15,", "FC-1,0.250,0.248,0.16,")
    desk.catalog.publish()
    assert "Ø0.150" in first_text(draw(number))
    desk.quote(rfq({"part": "FC-1"}), revises=number)
    assert "Ø0.160" in first_text(draw(number))
    assert "Ø0.150" in first_text(draw(number, "--revision", 1))


def test_a_part_number_like_a_path_stays_in_the_folder(desk, edit, draw, tmp_path):
    for table in ("stock", "prices", "inventory"):
        edit(f"catalog/electroformed/{table}.csv", "FC-1,", "../FC 1/4,")
    desk.catalog.publish()
    files = [Path(drawing["file"]) for drawing in draw("../FC 1/4")["drawings"]]
    assert sorted(files) == sorted((tmp_path / "out").resolve().iterdir())


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("FC-99", [], "not a file, an issued quote or a part number"),
        ("TBD", [], "not a file, an issued quote or a part number"),
        ("lost.json", [], "no such file"),
        (SWITCH, ["--line", 2], "there is no line 2"),
        (SWITCH, ["--line", 0], "there is no line 0"),
        (SWITCH, ["--part", "FC9"], "did you mean 'FC-9'"),
        (SWITCH, ["--revision", 1], "only an issued quote"),
        (rfq(NO_FIT), [], "there is no part to draw"),
    ],
)
def test_a_refusal_gives_the_cause_and_writes_nothing(draw, tmp_path, source, options, cause):
    assert cause in draw(source, *options, status=2)["errors"][0]["cause"]
    assert not (tmp_path / "out").exists()


def test_without_the_cad_extra_no_format_is_written(draw, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "build123d", None)
    refusal = draw("FC-1", "--format", "svg", "--format", "step", status=2)
    assert "cad extra" in refusal["errors"][0]["cause"]
    assert not (tmp_path / "out").exists()


def test_the_libraries_print_nothing_among_the_json(starter, tmp_path):
    command = [sys.executable, "-m", "bellowsdesk", "--home", starter.home, "drawing", "FC-9"]
    command += ["--format", "step", "--json"]
    # ezdxf complains when it cannot keep its font cache, as under a service account.
    (tmp_path / "file").touch()
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "file" / "cache")}
    report = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))
    assert report["drawings"][0]["units"] == "metric"
    assert "PRODUCT('FC-9'" in (tmp_path / "FC-9.step").read_text()


def test_the_terminal_lists_files_and_notes(run, tmp_path):
    printed = run("drawing", "FC-1", "--out", tmp_path).stdout
    assert "FC-1.dxf" in printed
    assert printed.count("ends are left out") == 1


def test_the_desk_draws_a_candidate_or_its_json(starter):
    drawing = starter.drawing(answer_line(starter, part="FC-9").candidates[0], units="metric")
    assert (drawing.file_name, drawing.media_type) == ("FC-9.svg", "image/svg+xml")
    assert "Ø12.70".encode() in drawing.content
    stored = starter.select(rfq({"part": "FC-9"})).to_json()["lines"][0]["candidates"][0]
    assert starter.drawing(stored, units="metric") == drawing
    with pytest.raises(InputError, match=r"AKD-80 cannot be drawn: .* no bellows profile"):
        starter.drawing({"part": "AKD-80", "figures": {"rated_torque_nm": 80}, "checks": []})
