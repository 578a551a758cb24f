"""Writes the manual's validation page: every published figure beside ours."""

import csv
import sys
import tempfile
from pathlib import Path

import published as p
from bellowsdesk import Desk
from bellowsdesk.units import convert
from helpers import ROOT, answer_line, check, find

HALF_INCH = {"od": "0.5 in", "id": "0.36 in", "wall": "0.002 in", "convolutions": 20}


def number(value):
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def pair(theirs, ours):
    off = round(100 * (ours / theirs - 1))
    return f"{number(theirs)} / {number(ours)}" + f" ({off:+}%)" * bool(off)


def table(headings, rows):
    return "\n".join(
        f"| {' | '.join(map(str, row))} |" for row in (headings, ["---"] * len(headings), *rows)
    )


def figures(*rows):
    return table(
        ["Figure", "Published / ours", "Note"],
        [(name, pair(a, b), *(note or [""])) for name, a, b, *note in rows],
    )


def electroformed_rows(desk, name, rate, stroke):
    with (ROOT / "catalog" / "electroformed" / f"{name}.csv").open() as file:
        for row in csv.DictReader(file):
            count = float(row.get("convolutions", 1))
            design = {size: f"{row[size + '_in']} in" for size in ("od", "id", "wall")}
            pitch = float(row.get("pitch_in") or float(row["length_in"]) / count)
            ours = desk.rate(
                {"design": design | {"convolutions": count, "pitch": f"{pitch} in"}}
            ).figures
            columns = {"effective_area_in2": "effective_area_in2", rate: "spring_rate_lbf_in"}
            columns |= {
                stroke: "allowed_compression_in",
                "pressure_rating_psi": "pressure_rating_psi",
            }
            label = row.get("part") or " × ".join(row[f"{size}_in"] for size in design)
            yield label, *(pair(float(row[theirs]), ours[own]) for theirs, own in columns.items())


def electroformed(desk):
    def rated(design=HALF_INCH, **duty):
        return desk.rate({"design": design, **duty}).figures

    plain, example = (
        rated(),
        rated({"od": "0.312 in", "id": "0.19 in", "wall": "0.002 in", "convolutions": 13}),
    )
    turning = rated(revolutions="5,000,000")["allowed_offset_in"] / plain["allowed_offset_in"]
    headings = ["Area, in²", "Rate, lbf/in", "Stroke, in", "Pressure, psi"]
    return f"""## Electroformed bellows

The worked examples of the two Servometer publications:

{
        figures(
            (
                "Stroke left at 80% of the pressure",
                0.67,
                rated(external_pressure=f"{0.8 * plain['pressure_rating_psi']} psi")[
                    "pressure_factor"
                ],
            ),
            (
                "Rated stroke for 0.313 in at a million cycles",
                0.372,
                0.313 / rated(cycles="1 million")["life_factor"],
            ),
            ("Rated offset for 0.020 in at 5 million turns", 0.0272, 0.020 / turning, "A misprint"),
            ("Life factor at 10,000 cycles", 1.25, rated(cycles=10_000)["life_factor"]),
            ("Table example: rate of 13 convolutions", 17.7, example["spring_rate_lbf_in"]),
            (
                "Table example: their stroke",
                0.094,
                example["allowed_compression_in"],
                "Short of the 0.095 in asked",
            ),
        )
    }

Stock parts and table rows are quoted on their published figures. Here they stand beside the
formulas that custom designs use. Published stock strokes allow for the stilled ends.

{
        table(
            ["Stock part", *headings],
            electroformed_rows(desk, "stock", "spring_rate_lbf_in", "stroke_in"),
        )
    }

{
        table(
            ["One convolution: OD × ID × wall", *headings],
            electroformed_rows(
                desk, "convolutions", "rate_per_convolution_lbf_in", "stroke_per_convolution_in"
            ),
        )
    }
"""


def couplings(desk):
    duty = {
        "peak_torque": "40 N m",
        "motor_inertia": "0.002 kg m2",
        "load_inertia": "0.006 kg m2",
        "shock_factor": 3,
    }
    part = find(
        answer_line(desk, family="coupling", bore_1="19 mm", bore_2="24 mm", **duty).candidates,
        "AKD-80",
    )
    return f"""## Couplings

The article has formulas but no worked example, and the data sheets' figures are used as they stand.
So these are against a hand calculation: AKD-80 at 40 N·m, with inertias of 0.002 and 0.006 kg·m²
and a shock factor of 3.

{
        figures(
            ("Torque with service factor, N·m", 60, check(part, "torque").asked),
            ("Required torque, N·m", 86.97, part.figures["required_torque_nm"]),
            ("Wind-up, degrees", 0.0306, part.figures["windup_deg"]),
            ("Resonance, Hz", 1034, part.figures["resonance_hz"]),
        )
    }
"""


def ejma(desk):
    gem, dranflex = (desk.rate(line).figures for line in (p.GEM, p.DRANFLEX))
    own = [desk.rate(p.by_shell_model(line)).figures for line in (p.GEM, p.DRANFLEX)]
    moment, loaded = (
        desk.rate(p.GEM_MOMENT).figures,
        desk.rate(p.GEM | {"side_load": "6 kgf"}).figures,
    )
    ours = p.in_own_units(gem, p.GEM_RESULTS)
    coefficients = [
        (
            source,
            *(pair(line["design"][c], shell[c]) for c in ("cp", "cf", "cd")),
            pair(life, shell["life_cycles"]),
        )
        for source, line, shell, life in zip(
            ("GEM", "Dranflex"),
            (p.GEM, p.DRANFLEX),
            own,
            (p.GEM_LIFE, p.DRANFLEX_LIFE),
            strict=True,
        )
    ]
    return f"""## Formed bellows: the EJMA method

The GEM note, with its own chart readings:

{
        figures(
            (
                "`s1_mpa`, psi",
                620,
                convert(gem["s1_mpa"], "MPa", "psi"),
                "The note counts a collar; we do not",
            ),
            ("`s2_mpa`, psi", 493, convert(gem["s2_mpa"], "MPa", "psi"), "The note has no Kr"),
            *(
                (f"`{name}`, {unit}", value, ours[name])
                for name, (value, unit, _) in p.GEM_RESULTS.items()
            ),
            ("`life_cycles`", p.GEM_LIFE, gem["life_cycles"]),
            (
                "`angular_rate_nm_deg`, lbf·in",
                32,
                convert(gem["angular_rate_nm_deg"], "N*m/deg", "lbf*in/deg"),
                "The note's 0.004 is about twice π/1440",
            ),
            ("`side_deflection_mm` under 6 kgf", 2.75, loaded["side_deflection_mm"]),
            (
                "`moment_offset_mm`",
                39.16,
                moment["moment_offset_mm"],
                "With its rate of 5556 kgf/mm, which drops a factor of 1.7",
            ),
            ("`allowed_moment_offset_mm`", 26, moment["allowed_moment_offset_mm"]),
        )
    }

The note's second quadratic has the roots 45.1 and 4.6, not its 49.3 and 0.42; neither governs.

The Dranflex sample report, with its own chart readings:

{
        figures(
            *((f"`{name}`", value, dranflex[name]) for name, value in p.DRANFLEX_RESULTS.items()),
            ("`life_cycles`", p.DRANFLEX_LIFE, dranflex["life_cycles"]),
        )
    }

The same two with our shell model's coefficients. The GEM note's readings do not belong to its
geometry. A Cd that is too high overstates life, which is why the life check has
[a factor](formed.md#our-choices).

{table(["Source", "Cp", "Cf", "Cd", "Life"], coefficients)}
"""


def paper(desk):
    def cases(work, cells):
        return [
            (f"{bellows} {n + 1}", *cells(bellows, n, case))
            for bellows in p.PAPER
            for n, case in enumerate(work(desk, bellows)["cases"])
        ]

    def lives(bellows, n, case):
        return map(pair, p.LIVES[bellows][n], case["lives"].values())

    def strains(bellows, n, case):
        worst = max(case["points"], key=lambda point: point["shear_strain_range"])
        return *(
            pair(theirs, 1000 * worst[name])
            for theirs, name in zip(p.STRAINS[bellows][n], p.STRAIN_NAMES, strict=True)
        ), worst["place"]

    # n′ = b/c and K′ = σf′ / εf′^n′ follow from the fitted constants, if the two curves agree.
    hardening = 0.09036 / 0.5832
    curve = {
        "cyclic_exponent": hardening,
        "cyclic_strength": f"{0.008777 * 200_000 / 0.10986**hardening} MPa",
    }
    tested = []
    for name, more in (("Elastic", {}), ("Neuber", curve)):
        both = [
            p.from_our_strains(desk, bellows, **more)["cases"][6]["lives"].values()
            for bellows in p.PAPER
        ]
        tested.append((name, *(pair(p.TESTED_LIFE, min(two)) for two in zip(*both, strict=True))))
    of_strains = ["Case", "Δε₁/2", "Δγ/2", "Δ(ε₁+ε₃)/2", "Δγ", "Our worst place"]
    models = ["Principal strain", "Shear strain", "Critical plane", "Corrected"]
    rates = [
        (law, *(pair(p.RATES[b][n], p.shell_rate(desk, b, law)) for b in p.PAPER))
        for n, law in enumerate(p.LAWS)
    ]
    rates.append(
        (
            "Its test, against 0.6",
            *(pair(p.TESTED_RATES[b], p.shell_rate(desk, b, 0.6)) for b in p.PAPER),
        )
    )
    return f"""## Formed bellows: the fatigue paper

Its Tables 2 and 3: stiffness in N/mm, with a modulus of 200 GPa assumed.

{table(["Thinning law or exponent", "Outer bellows", "Inner bellows"], rates)}

Its Table 6 from its Table 5. The paper gives no material constants; ours were fitted to the first
column, so only the other three are a test. k is 0.1 for the outer bellows and 0.05 for the inner.

{table(["Case", *models], cases(p.from_its_strains, lives))}

The large differences are where the paper disagrees with itself, whatever the constants:

- Inner 5 has the smallest strains of all, yet shorter lives than inner 6 and 7.
- Outer 6 and 8 have a smaller critical-plane parameter than outer 5, yet a shorter life; 215 looks
  like 251.
- Inner 7's shear strain lies between those of inner 2 and 6, but its life is below both.
- Inner 2's corrected parameter is 1% above inner 7's, for 22% less life; from inner 6 to inner 7,
  3% costs 13%.

Its Table 5 against our own strains, in thousandths, with no tuning. Its strains are
elastic-plastic. Ours are elastic, because the material table has no yield stress for this alloy.

{table(of_strains, cases(p.from_our_strains, strains))}

Its Table 6 against the lives from our own strains. Most of ours are longer, some by twenty times,
so an elastic estimate is not on the safe side.

{table(["Case", *models], cases(p.from_our_strains, lives))}

Its tested life in case 7, against the shorter life of the two bellows. "Neuber" corrects our
strains with the cyclic curve that the fitted constants imply.

{table(["Our strains", *models], tested)}
"""


def page(desk):
    head = """# Validation

Each cell is the published figure, then ours, then the difference if it is 0.5% or more. `make
validation` writes this page from the starter rules, and a test keeps it current. The shell model's
comparison with CalculiX is under [Benchmarks](benchmarks.md).
"""
    return "\n".join([head, *(part(desk) for part in (electroformed, couplings, ejma, paper))])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, Desk(home) as desk:
        Path(sys.argv[1]).write_text(page(desk), encoding="utf-8")
