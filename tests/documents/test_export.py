"""Exported files, read back by other code than wrote them."""

import re
import sys
from collections import Counter
from importlib import import_module
from io import StringIO
from math import pi
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from ezdxf import bbox, edgeminer, edgesmith
from ezdxf.tools.text import plain_text
from hypothesis import example, given
from hypothesis import strategies as st

from bellowsdesk.documents import export
from bellowsdesk.documents.exporting import file_stem
from bellowsdesk.errors import BellowsdeskError, InputError

MM = 25.4


def bellows(od, bore, wall, pitch, length, cuffs=(0.1, 0.15), **more):
    return {
        "od_in": od,
        "id_in": bore,
        "wall_in": wall,
        "pitch_in": pitch,
        "length_in": length,
        "end_length_1_in": cuffs[0],
        "end_length_2_in": cuffs[1],
        "id_tolerance_in": 0.005,
        "length_tolerance_in": 0.01,
        "trim_tolerance_in": 0.004,
        **more,
    }


PARTS = {
    "stock": bellows(0.5, 0.36, 0.0025, 0.37 / 12, 0.37, (None, None), cuff_id_in=0.495),
    "scaled": bellows(0.5, 0.36, 0.002, 0.044, 0.924, fin_width_in=0.016),
    "multi-ply": bellows(1, 0.74, 0.002, 0.08, 0.72, plies=3),
    "stepped": bellows(1, 0.74, 0.003, 0.08, 0.4, groove="stepped"),
    "v": bellows(0.5, 0.36, 0.002, 0.05, 0.3, groove="v"),
    "half": bellows(0.5, 0.36, 0.002, 0.05, 0.325),
    "shallow": bellows(0.5, 0.46, 0.002, 0.1, 0.4),
    "long": bellows(0.5, 0.36, 0.002, 0.1, 9),
}
each_part = pytest.mark.parametrize("figures", PARTS.values(), ids=PARTS)
each_unit = pytest.mark.parametrize(("units", "scale"), [("inch", 1), ("metric", MM)])


def cuffs(figures):
    return [figures[f"end_length_{end}_in"] or 0 for end in (1, 2)]


def wall(figures):
    return figures["wall_in"] * figures.get("plies", 1)


def read_dxf(figures, units="inch", part="P-1", **more):
    return ezdxf.read(StringIO(export(figures, part, "dxf", units, **more).decode()))


def on_layer(document, layer):
    return document.modelspace().query(f'*[layer=="{layer}"]')


def cad():
    """Loaded late: it takes seconds, which collecting other tests should not pay."""
    return import_module("build123d")


def read_step(figures, folder, units="inch"):
    path = folder / "part.step"
    path.write_bytes(export(figures, "P-1", "step", units))
    return cad().import_step(path)


def svg_texts(content):
    return [text.text for text in ElementTree.fromstring(content).findall(".//{*}text")]


def polygon(entities):
    """Chain lines and arcs, in the order of the file, into one fine polygon."""
    points = []
    for entity in entities:
        if entity.dxftype() == "ARC":
            run = list(entity.vertices(entity.angles(100)))
        else:
            run = [entity.dxf.start, entity.dxf.end]
        if not points:
            # The outline starts at its left end.
            run.sort(key=lambda point: point.x)
        elif run[0].distance(points[-1]) > run[-1].distance(points[-1]):
            run.reverse()
        points += run
    return np.array([(point.x, point.y) for point in points])


def turned_volume(points):
    """Pappus: 2π times the polygon's first moment about the axis."""
    (x, r), (next_x, next_r) = points.T, np.roll(points, -1, axis=0).T
    return abs(pi / 3 * np.sum((x * next_r - next_x * r) * (r + next_r)))


@each_part
@each_unit
def test_a_dxf_is_sound_full_size_and_dimensioned(figures, units, scale):
    document = read_dxf(figures, units)
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert document.header["$INSUNITS"] == {"inch": 1, "metric": 4}[units]

    od, bore, length = figures["od_in"], figures["id_in"], figures["length_in"]
    first, second = cuffs(figures)
    profile = on_layer(document, "PROFILE")
    assert {entity.dxftype() for entity in profile} == {"LINE", "ARC"}
    box = bbox.extents(entity for entity in profile if edgesmith.make_edge_2d(entity).start.y > 0)
    assert [*box.extmin.vec2, *box.extmax.vec2] == pytest.approx(
        np.array([-first, bore / 2, length + second, od / 2]) * scale, abs=2e-5 * scale
    )
    # Closed chains: exactly two entities meet at every end.
    ends = edgeminer.Deposit(list(edgesmith.edges_from_entities_2d(profile)), gap_tol=1e-8)
    assert set(ends.degree_counter()) == {2}

    expected = [(length, 0.01), (od, 0), (bore, 0.005), (figures["pitch_in"], 0)]
    expected.append((wall(figures), 0))
    if first:
        expected += [(first, 0.004), (second, 0.004), (length + first + second, 0)]
    else:
        expected.append((figures["cuff_id_in"], 0))
    found = []
    for dimension in document.modelspace().query("DIMENSION"):
        style = dimension.override()
        size = dimension.get_measurement() * style["dimlfac"]
        tolerance = style["dimtp"] if style["dimtol"] else 0
        assert not tolerance or style["dimtm"] == tolerance
        (shown,) = (e.plain_text() for e in dimension.virtual_entities() if e.dxftype() == "MTEXT")
        numbers = [float(number) for number in re.findall(r"\d+\.\d+", shown)]
        assert numbers[0] == pytest.approx(size, abs=5e-5 if units == "inch" else 5e-4)
        assert not tolerance or numbers[1] == pytest.approx(tolerance, abs=5e-4)
        found.append((round(size, 9), tolerance))
    assert np.array(sorted(found)) == pytest.approx(np.array(sorted(expected)) * scale)


def test_a_dxf_has_every_convolution_on_both_sides_inside_its_stated_extents():
    document = read_dxf(PARTS["long"])
    arcs = on_layer(document, "PROFILE").query("ARC")
    # On each of two faces: 90 crests, 89 roots, and a half root at each cuff.
    assert Counter(arc.dxf.center.y > 0 for arc in arcs) == {True: 362, False: 362}
    assert bbox.extents(arcs).extmin.y == pytest.approx(-0.25, abs=2e-5)
    everything = bbox.extents(document.modelspace())
    assert everything.extmin.isclose(document.header["$EXTMIN"])
    assert everything.extmax.isclose(document.header["$EXTMAX"])


def test_a_dxf_shows_where_plies_touch():
    lines = on_layer(read_dxf(PARTS["multi-ply"]), "PLIES").query("LINE")
    at_the_end = [line.dxf.start.y for line in lines if line.dxf.start.x == -0.1]
    assert sorted(at_the_end) == pytest.approx([-0.374, -0.372, 0.372, 0.374])


@each_part
@each_unit
def test_an_svg_stands_alone_and_states_the_true_sizes(figures, units, scale):
    content = export(figures, "P-1", "svg", units)
    root = ElementTree.fromstring(content)
    assert root.tag == "{http://www.w3.org/2000/svg}svg"
    assert root.get("width").endswith("mm")
    assert b"href" not in content
    texts = svg_texts(content)
    assert {"P-1", "in" if units == "inch" else "mm"} <= set(texts)

    def sizes(pattern):
        matches = filter(None, (re.fullmatch(pattern, text) for text in texts))
        return [float(number) / scale for match in matches for number in match.groups()]

    ends = [size for cuff in cuffs(figures) if cuff for size in (cuff, 0.004)]
    for pattern, expected in {
        r"Ø(\S+) ref\.": [figures["od_in"]],
        r"Ø(\S+) ±(\S+)": [figures["id_in"], 0.005],
        r"([\d.]+) ±(\S+)": [figures["length_in"], 0.01, *ends],
        r"(\S+) pitch, ref\.": [figures["pitch_in"]],
        r"(\S+) (?:wall|each)": [figures["wall_in"]],
    }.items():
        assert sizes(pattern) == pytest.approx(expected, abs=5e-5)


@each_part
def test_a_step_file_is_one_valid_solid_in_millimetres(figures, tmp_path):
    (solid,) = read_step(figures, tmp_path).solids()
    assert solid.is_valid
    outer, (first, second) = figures["od_in"] / 2 * MM, cuffs(figures)
    box = solid.bounding_box()
    assert [*box.min, *box.max] == pytest.approx(
        [-first * MM, -outer, -outer, (figures["length_in"] + second) * MM, outer, outer], abs=1e-4
    )
    # One pitch of the axis, at the middle, passes under a root.
    middle = figures["length_in"] / 2
    axis = cad().Edge.make_line(*(((middle + n * figures["pitch_in"]) * MM, 0, 0) for n in (0, 1)))
    assert 2 * solid.distance_to(axis) == pytest.approx(figures["id_in"] * MM, abs=1e-4)

    drawn = on_layer(read_dxf(figures, "metric"), "PROFILE")
    upper = list(drawn)[: len(drawn) // 2]
    assert solid.volume == pytest.approx(turned_volume(polygon(upper)), rel=2e-4)


def test_a_solid_has_the_volume_worked_out_by_hand(tmp_path):
    # The mid-line runs between radii 0.181 and 0.249, and bends at 0.007 in a crest and 0.015 in
    # a root. A quarter circle of radius a has its centroid 2a/π from its centre.
    crest = pi / 2 * 0.007 * (0.242 + 2 * 0.007 / pi)
    root = pi / 2 * 0.015 * (0.196 - 2 * 0.015 / pi)
    side = (0.242 - 0.196) * (0.242 + 0.196) / 2
    moment = 42 * (crest + side + root) + 0.25 * 0.181
    volume = 2 * pi * 0.002 * moment * MM**3
    for units in ("inch", "metric"):
        assert read_step(PARTS["scaled"], tmp_path, units).volume == pytest.approx(volume, rel=1e-6)
    assert b"SI_UNIT(.MILLI.,.METRE.)" in (tmp_path / "part.step").read_bytes()


def test_a_flat_too_short_for_an_edge_does_not_break_the_solid(tmp_path):
    # At a depth of 0.052 the half circles just meet.
    figures = bellows(0.5, 0.396 + 4e-9, 0.002, 0.1, 0.3)
    (solid,) = read_step(figures, tmp_path).solids()
    assert solid.is_valid


def test_without_the_cad_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "build123d", None)
    with pytest.raises(BellowsdeskError, match=r"pip install \"\.\[cad\]\""):
        export(PARTS["v"], "P-1", "step", "inch")
    assert export(PARTS["v"], "P-1", "dxf", "inch")


def test_users_text_stays_text():
    typed, figures = "Łódź Ø25 <b>& 5%%c ^I", {**PARTS["v"], "ends": "A\n  0\nEOF\x07"}
    note = "The ends are drawn as plain cuffs, in place of: A 0 EOF."
    assert {typed, note} <= set(svg_texts(export(figures, typed, "svg", "inch")))
    space = read_dxf(figures, part=typed, seller="Müller").modelspace()
    title = space.query("INSERT").first
    assert title.get_attrib_text("SUPPLIER") == "Müller"
    assert title.get_attrib_text("PART") == "Łódź Ø25 <b>& 5%%%%%%c ^ I"
    assert note in [plain_text(text.dxf.text) for text in space.query("TEXT")]


@pytest.mark.parametrize(
    ("figures", "format", "units", "cause"),
    [
        ({"od_mm": 66, "rated_torque_nm": 80}, "svg", "inch", "P-1 .* no bellows profile"),
        ({**PARTS["v"], "wall_in": None}, "dxf", "inch", "P-1 .* no wall_in"),
        ({**PARTS["v"], "wall_in": 0.03}, "step", "inch", "no room for two walls"),
        ({**PARTS["v"], "length_in": 200}, "step", "inch", "at most 2,500 convolutions"),
        (PARTS["v"], "dwg", "inch", "'dwg' is not one of svg, dxf, step"),
        (PARTS["v"], "svg", "mm", "'mm' is not one of inch, metric"),
    ],
)
def test_what_cannot_be_exported_is_refused(figures, format, units, cause):
    with pytest.raises(InputError, match=cause):
        export(figures, "P-1", format, units)


@given(st.text(max_size=300))
@example("../../up")
@example("C:\\parts\\1/4 in")
@example("con")
@example("NUL.1")
@example("-rf")
@example("x" * 300)
def test_any_part_number_gives_a_safe_file_name(part):
    stem = file_stem(part)
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}", stem)
    assert ".." not in stem
    assert stem.split(".")[0].upper() not in {"CON", "NUL"}
    assert stem != file_stem(part + "/")


def test_a_plain_part_number_is_its_own_file_name():
    assert file_stem("ET-0500-0360-025-18") == "ET-0500-0360-025-18"
