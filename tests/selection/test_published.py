"""The formulas against both publications' worked examples and all 72 published rows."""

import csv

import pytest
from pytest import approx

from helpers import ROOT, check

DESIGN = {"od": "0.5 in", "id": "0.36 in", "wall": "0.002 in", "convolutions": 20}


def published(table):
    with (ROOT / "catalog" / "electroformed" / f"{table}.csv").open() as file:
        return list(csv.DictReader(file))


def figures(desk, design=DESIGN, **duty):
    return desk.rate({"design": design, **duty}).figures


def by_formula(desk, row, convolutions):
    design = {name: f"{row[name + '_in']} in" for name in ("od", "id", "wall")}
    # A wide pitch keeps the convolutions from touching, which leaves the formula's own stroke.
    return figures(desk, design | {"convolutions": convolutions, "pitch": "1 in"})


def test_rating_a_geometry(starter):
    expected = {
        "pitch_in": 0.044,
        "length_in": 0.924,
        "spring_rate_lbf_in": 13.14,
        "pressure_rating_psi": 262.5,
        "proof_pressure_psi": 459.4,
        "burst_pressure_psi": 656.3,
        "buckling_pressure_psi": 62.7,
        "allowed_compression_in": 0.1904,
        "allowed_extension_in": 0.1428,
        "allowed_angle_deg": 27.27,
        "allowed_offset_in": 0.0838,
    }
    rated = figures(starter)
    assert {name: rated[name] for name in expected} == approx(expected, rel=6e-4)


def test_five_million_revolutions_are_ten_million_cycles_of_offset(starter):
    rated = figures(starter, revolutions="5,000,000")
    assert rated["allowed_offset_in"] == approx(0.0620, abs=5e-5)
    assert 0.020 / (rated["allowed_offset_in"] / 0.0838) == approx(0.0270, abs=5e-5)


def test_a_million_cycles_need_a_bellows_19_percent_longer(starter):
    factor = figures(starter, cycles="1 million")["life_factor"]
    assert 0.313 / factor == approx(0.372, abs=1e-3)


@pytest.mark.parametrize(("cycles", "factor"), [(500, 1.5), (100_001, 0.84), ("infinite", 0.72)])
def test_life_takes_the_first_row_at_or_above(starter, cycles, factor):
    assert figures(starter, cycles=cycles)["life_factor"] == factor


def test_pressure_and_life_de_rate_together(starter):
    # The guide's example: 0.65 of the stroke for pressure (82% of the rating), 1.25 for life.
    rated = figures(starter, external_pressure=f"{0.82 * 262.55} psi", cycles=10_000)
    assert rated["allowed_compression_in"] == approx(0.65 * 1.25 * 0.19044, rel=1e-3)


def test_the_catalogs_table_example_falls_short_and_a_thicker_wall_mends_it(starter):
    duty = {"compression": "0.095 in", "spring_rate": "20 lbf/in", "external_pressure": "40 psi"}
    design = {"od": "0.312 in", "id": "0.19 in", "wall": "0.002 in", "convolutions": 13}
    short = starter.rate({"design": design, **duty})
    assert check(short, "compression").allowed == approx(0.094, abs=5e-4)
    assert check(short, "spring_rate").asked == approx(17.7, rel=0.02)
    assert short.status == "fail"
    mended = design | {"wall": "0.0021 in", "convolutions": 14}
    assert starter.rate({"design": mended, **duty}).status == "pass"


def test_plies_multiply_pressure_and_rate_and_stepped_grooves_only_compress(starter):
    rated = figures(starter, DESIGN | {"plies": 2, "groove": "stepped", "convolutions": 10.5})
    assert rated["pressure_rating_psi"] == approx(2 * 262.55, rel=1e-4)
    assert rated["spring_rate_lbf_in"] == approx(13.143 * 20 / 10.5 * 2 * 4 / 3, rel=1e-3)
    assert rated["allowed_extension_in"] == rated["allowed_offset_in"] == 0


def test_a_design_beyond_the_chart_is_not_known_to_work(starter):
    rating = starter.rate(
        {"design": DESIGN | {"od": "5 in", "id": "4 in"}, "compression": "0.1 in"}
    )
    assert rating.figures["pitch_in"] is None
    assert check(rating, "compression").status == "unknown"


def test_the_formulas_follow_all_56_table_rows(starter):
    rows = published("convolutions")
    assert len(rows) == 56
    for row in rows:
        rated = by_formula(starter, row, 1)
        assert rated["spring_rate_lbf_in"] == approx(
            float(row["rate_per_convolution_lbf_in"]), rel=0.035
        )
        assert rated["pressure_rating_psi"] == approx(float(row["pressure_rating_psi"]), rel=0.07)
        assert rated["effective_area_in2"] == approx(float(row["effective_area_in2"]), rel=0.05)
        # Published strokes are cut short where the convolutions would touch.
        stroke = min(rated["allowed_compression_in"], 0.4 * float(row["pitch_in"]))
        assert 0.8 < float(row["stroke_per_convolution_in"]) / stroke < 1.15


def test_the_formulas_follow_all_16_stock_parts(starter):
    rows = published("stock")
    assert len(rows) == 16
    for row in rows:
        rated = by_formula(starter, row, int(row["convolutions"]))
        assert rated["spring_rate_lbf_in"] == approx(float(row["spring_rate_lbf_in"]), rel=0.035)
        assert rated["pressure_rating_psi"] == approx(float(row["pressure_rating_psi"]), rel=0.03)
        assert rated["effective_area_in2"] == approx(float(row["effective_area_in2"]), rel=0.08)
        # Published strokes allow for the stilled ends, so they are a little under the formula.
        assert 0.8 < float(row["stroke_in"]) / rated["allowed_compression_in"] < 1.0
