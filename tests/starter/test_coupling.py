"""The coupling family. Expected figures are worked by hand from the catalog and the formulas."""

import json

import pytest
from pypdf import PdfReader
from pytest import approx

from bellowsdesk.errors import InputError
from helpers import EXAMPLES, ROOT, answer_line, check, find, guide_example, rfq, with_status

SERVO = json.loads((EXAMPLES / "servo-coupling.json").read_text(encoding="utf-8"))["lines"][0]
PLAIN = {"family": "coupling", "peak_torque": "40 Nm", "bore_1": "19 mm", "bore_2": "24 mm"}


def ask(desk, base=PLAIN, **changes):
    return answer_line(desk, **base | changes)


def offered(line):
    return {candidate.part for candidate in line.candidates}


def judge(desk, part, base=PLAIN, **changes):
    line = ask(desk, base, part=part, **changes)
    return find(line.candidates + line.rejected, part)


def test_the_servo_drive_gets_four_couplings_cheapest_first(starter):
    line = ask(starter, SERVO)
    assert line.outcome == "quote"
    assert [c.part for c in line.candidates] == ["AKN-80", "AKD-80", "AKN-150", "AKD-150"]
    assert {c.status for c in line.candidates} == {"pass"}
    figures = find(line.candidates, "AKD-80").figures
    assert figures["rated_torque_nm"] == 95
    assert figures["required_torque_nm"] == approx(86.97, abs=0.005)
    assert figures["windup_deg"] == approx(0.0306, abs=0.00005)
    assert figures["resonance_hz"] == approx(1034, abs=0.5)
    assert [str(price.unit) for price in line.candidates[0].prices] == ["124.20", "113.16", "96.60"]


def test_a_gearbox_multiplies_torque_by_its_ratio_and_inertia_by_the_square(starter):
    drive = {"peak_torque": "10 Nm", "gear_ratio": 5, "shock_factor": 3}
    inertias = {"motor_inertia": "2 kg cm2", "load_inertia": "200 kg cm2"}
    figures = judge(starter, "AKN-150", **drive, **inertias).figures
    # T = 50; JA = 0.005 + 0.000435; JL = 0.02 + 0.000435; C = 150,000.
    assert figures["required_torque_nm"] == approx(118.49, abs=0.005)
    assert figures["windup_deg"] == approx(0.019099, rel=1e-4)
    assert figures["resonance_hz"] == approx(940.76, rel=1e-4)


# 80 * 0.00645 / 0.0089 = 57.98, which is under 1.5 * 40; 80 * 0.06045 / 0.0629 = 76.88.
@pytest.mark.parametrize(("load", "required"), [("0.006 kg m2", 60), ("0.06 kg m2", 76.88)])
def test_the_larger_torque_counts_and_the_default_shock_factor_is_listed(starter, load, required):
    line = ask(starter, part="AKD-80", motor_inertia="0.002 kg m2", load_inertia=load)
    assert line.candidates[0].figures["required_torque_nm"] == approx(required, abs=0.005)
    assert any("shock factor is 2" in text for text in line.assumptions)


@pytest.mark.parametrize(
    ("rule", "base", "field", "within", "beyond"),
    [
        ("torque", PLAIN, "peak_torque", "63.3 Nm", "63.4 Nm"),  # 95 / 1.5 = 63.33
        ("acceleration_torque", SERVO, "shock_factor", 3.27, 3.28),  # 3 * 95 / 86.97 = 3.277
        ("windup", PLAIN, "windup_max", "1.84 arcmin", "1.83 arcmin"),  # 40 / 75,000 rad = 1.833'
        ("resonance", SERVO, "excitation_frequency", "517 Hz", "518 Hz"),
        ("speed", PLAIN, "speed", "6800 rpm", "6801 rpm"),
        ("bore_1", PLAIN, "bore_1", "42 mm", "42.1 mm"),
        ("bore_2", PLAIN, "bore_2", "14 mm", "13.9 mm"),
        ("offset", PLAIN, "offset", "0.2 mm", "0.008 in"),
        ("angle", PLAIN, "angle", "1.5 deg", "91 arcmin"),
        ("axial", PLAIN, "axial", "±0.5 mm", "0.51 mm"),
        ("od_max", PLAIN, "od_max", "80 mm", "79.9 mm"),
        ("length_max", PLAIN, "length_max", "103 mm", "4 in"),
    ],
)
def test_each_limit_of_akd_80_holds_at_its_edge(starter, rule, base, field, within, beyond):
    assert check(judge(starter, "AKD-80", base, **{field: within}), rule).status == "pass"
    assert with_status(judge(starter, "AKD-80", base, **{field: beyond}), "fail") == {rule}


@pytest.mark.parametrize(("axial", "sum_", "status"), [(0.125, 100, "pass"), (0.25, 125, "warn")])
def test_misalignments_that_add_up_to_more_than_one_warn(starter, axial, sum_, status):
    line = ask(starter, part="AKD-80", offset="0.1 mm", angle="0.375 deg", axial=f"{axial} mm")
    together = check(line.candidates[0], "misalignment")
    assert (line.outcome, together.status, together.asked) == ("quote", status, sum_)


@pytest.mark.parametrize("fields", [("bore_1", "bore_2"), ("bore_2", "bore_1")])
@pytest.mark.parametrize(
    ("bore", "rated"), [("8 mm", 18), ("8.9 mm", 18), ("9 mm", 20), ("3/8 in", 20), ("10 mm", 22)]
)
def test_the_smaller_bore_lowers_the_torque_of_akd_18(starter, fields, bore, rated):
    bores = dict(zip(fields, (bore, "20 mm"), strict=True))
    part = judge(starter, "AKD-18", peak_torque="13 Nm", **bores)  # needs 19.5
    assert part.figures["rated_torque_nm"] == rated
    assert part.status == ("fail" if rated == 18 else "pass")
    assert judge(starter, "AKN-18", peak_torque="13 Nm", **bores).figures["rated_torque_nm"] == 22


@pytest.mark.parametrize("bore", [None, "20 mm"])
@pytest.mark.parametrize(("torque", "status"), [(12, "pass"), (13, "review"), (15, "fail")])
def test_a_bore_that_is_not_stated_may_be_the_smallest(starter, bore, torque, status):
    part = judge(starter, "AKD-18", peak_torque=f"{torque} Nm", bore_1=bore, bore_2=None)
    assert (part.figures["rated_torque_nm"], part.status) == (18, status)


@pytest.mark.parametrize("part", ["AKD-80", "AKD-150"])
@pytest.mark.parametrize(
    ("bore", "status"),
    [("14 mm", "review"), ("14.9 mm", "review"), ("15 mm", "pass"), (None, "warn")],
)
def test_a_bore_with_no_published_torque_is_never_a_plain_pass(starter, part, bore, status):
    assert judge(starter, part, bore_2=bore).status == status


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [("AKN-60", "0.406,", "0.406,keyway halves torque"), ("AKD-18", "18 Nm at 8", "16 Nm at 8")],
)
def test_a_note_that_no_rule_covers_is_a_warning(desk, edit, part, old, new):
    edit("catalog/coupling/stock.csv", old, new)
    desk.catalog.publish()
    note = check(judge(desk, part, peak_torque="10 Nm"), "catalog_note")
    assert note.status == "warn"
    assert new.removeprefix("0.406,") in note.message


def test_a_blank_cell_is_unknown_only_when_it_is_needed(desk, edit):
    edit("catalog/coupling/stock.csv", "AKN-60,78,64,12,35,75,8600,", "AKN-60,78,64,12,35,75,,")
    desk.catalog.publish()
    assert judge(desk, "AKN-60").status == "pass"
    assert with_status(judge(desk, "AKN-60", speed="100 rpm"), "unknown") == {"speed"}


@pytest.mark.parametrize(
    ("changes", "asked_for"),
    [
        ({"peak_torque": None}, ["peak torque"]),
        ({"peak_torque": None, "part": "AKN-60", "windup_max": "1 deg"}, ["peak torque"]),
        ({"motor_inertia": "2 kg cm2"}, ["load's"]),
        ({"load_inertia": "2 kg cm2"}, ["motor's"]),
        ({"excitation_frequency": "100 Hz"}, ["motor's", "load's"]),
    ],
)
def test_a_check_that_lacks_a_figure_goes_to_review_with_a_question(starter, changes, asked_for):
    line = ask(starter, **changes)
    assert line.outcome == "review"
    assert all(word in text for word, text in zip(asked_for, line.questions, strict=True))


def test_a_shock_factor_without_inertias_is_not_silently_dropped(starter):
    line = ask(starter, shock_factor=4)
    assert with_status(line.candidates[0], "warn") == {"shock_unused"}
    assert len(line.questions) == 2


def test_a_reorder_by_part_number_needs_no_torque(starter):
    line = ask(starter, part="akn-60", peak_torque=None)
    assert (line.outcome, offered(line)) == ("quote", {"AKN-60"})
    assert any("carries your torque" in text for text in line.assumptions)


@pytest.mark.parametrize(
    ("changes", "application", "held_by"),
    [
        ({"temperature": "70 F", "media": "dry air"}, "Lathe", set()),
        ({"temperature_max": "80 C"}, "Lathe", {"temperature_high"}),
        ({"temperature": "-20 C"}, "Lathe", {"temperature_low"}),
        ({"media": "air and coolant"}, "Lathe", {"media_unknown"}),
        ({}, "Naval gun mount", {"export_control"}),
    ],
)
def test_service_beyond_the_data_goes_to_review(starter, changes, application, held_by):
    line = starter.select(rfq(PLAIN | changes, application=application)).lines[0]
    assert with_status(line.candidates[0], "review") == held_by


# For margin, 60 N·m must be at most half the rating: 180 N·m is the first that is.
@pytest.mark.parametrize(("prefer", "part"), [("length", "AKN-60"), ("margin", "AKN-150")])
def test_preferences(starter, prefer, part):
    assert ask(starter, prefer=prefer).candidates[0].part == part


def test_no_fit_names_the_conflict_and_changes_that_work(starter):
    line = ask(starter, peak_torque="60 Nm", od_max="70 mm")
    assert (line.outcome, set(line.conflict)) == ("no_fit", {"peak_torque", "od_max"})
    changes = {change.field: change.value for change in line.relaxations}
    assert changes == {"peak_torque": "50 N·m", "od_max": "80 mm"}
    for field, value in changes.items():
        request = {"peak_torque": "60 Nm", "od_max": "70 mm", field: value}
        assert ask(starter, **request).outcome == "quote"


def test_metric_settles_a_bare_torque_but_never_a_bare_inertia(starter):
    bare = PLAIN | {"peak_torque": 40}
    line = starter.select(rfq(bare, units="metric")).lines[0]
    assert line.candidates[0].figures["required_torque_nm"] == 60
    with pytest.raises(InputError, match="peak_torque"):
        starter.select(rfq(bare, units="inch"))
    with pytest.raises(InputError, match="load_inertia"):
        starter.select(rfq(bare | {"load_inertia": 6}, units="metric"))


@pytest.mark.parametrize(
    ("lines", "sizes"),
    [
        ([SERVO], ["Ø80 mm", "Ø19 mm", "Ø24 mm", "87.06 N·m"]),
        ([guide_example(), SERVO | {"bore_2": None}], ["Bore to be stated"]),
    ],
)
def test_the_quote_has_a_dimensioned_sheet(run, tmp_path, lines, sizes):
    (tmp_path / "rfq.json").write_text(json.dumps(rfq(*lines)))
    quote = json.loads(run("quote", tmp_path / "rfq.json", "--out", tmp_path, "--json").stdout)
    pages = PdfReader(quote["pdf"]).pages
    assert len(pages) == 1 + len(lines)
    sheet = " ".join(pages[-1].extract_text().split())
    for text in ["AKN-80", "Either hub", "Sample prices", *sizes]:
        assert text in sheet
    assert "Ringfeder" in pages[0].extract_text()


def test_the_engine_knows_nothing_of_couplings():
    sources = list((ROOT / "engine").rglob("*.py"))
    assert sources
    assert [p for p in sources if "coupling" in p.read_text(encoding="utf-8").lower()] == []
