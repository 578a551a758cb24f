"""Half a convolution as an axisymmetric solid in CalculiX, meshed here and not by the product."""

import os
import re
import subprocess
import tempfile
from math import cos, hypot, pi, sin
from pathlib import Path

MODULUS = 200_000
# Mean diameter, height, pitch and wall in mm, and the thinning exponent.
SHAPES = [
    (16.1, 2.93, 2.2, 0.08, 0),
    (29.3, 3.68, 3.2, 0.15, 0),
    (29.3, 3.68, 3.2, 0.16, 0.6),
    (50, 12, 4, 0.1, 0),
    (93, 9.8, 14, 0.24, 0),
    (140, 9.1, 8, 0.29, 0),
    (220, 20, 17, 0.5, 1),
    (530, 34, 30, 0.8, 0.5),
    (1000, 25, 40, 0.8, 0),
]


def _midline(share, diameter, height, pitch):
    """A point and its outward normal. Root, flank and crest take a third each."""
    bend, root = pitch / 4, (diameter - height) / 2
    if share > 0.5:
        r, z, nr, nz = _midline(1 - share, diameter, height, pitch)
        return diameter - r, pitch / 2 - z, nr, nz
    if share < 1 / 3:
        angle = share * 3 * pi / 2
        return root + bend * (1 - cos(angle)), bend * sin(angle), cos(angle), -sin(angle)
    return root + bend + (3 * share - 1) * (height - 2 * bend), bend, 0, -1


def solve(diameter, height, pitch, wall, thinning, along=48, across=2, pressure=0):
    """Return the rate of one convolution, the axial stress on the root's faces (inside first), and
    the largest principal stress in the section.

    The load is a unit extension, or else `pressure` inside. Elements are quadratic.
    """

    def node(i, j):
        return i * (2 * across + 1) + j + 1

    lines = ["*NODE"]
    for i in range(2 * along + 1):
        r, z, nr, nz = _midline(i / (2 * along), diameter, height, pitch)
        for j in range(2 * across + 1):
            out = (j / (2 * across) - 0.5) * wall * ((diameter - height) / (2 * r)) ** thinning
            if not (i % 2 and j % 2):
                lines.append(f"{node(i, j)},{r + out * nr:.9f},{z + out * nz:.9f},0")
    lines.append("*ELEMENT,TYPE=CAX8,ELSET=WALL")
    ring = [(0, 0), (0, 2), (2, 2), (2, 0), (0, 1), (1, 2), (2, 1), (1, 0)]
    for i in range(along):
        for j in range(across):
            corners = ",".join(str(node(2 * i + a, 2 * j + b)) for a, b in ring)
            lines.append(f"{i * across + j + 1},{corners}")
    for name, i in (("ROOT", 0), ("CREST", 2 * along)):
        lines += [f"*NSET,NSET={name}", *(f"{node(i, j)}," for j in range(2 * across + 1))]
    lines += [
        "*MATERIAL,NAME=STEEL",
        "*ELASTIC",
        f"{MODULUS},0.3",
        "*SOLID SECTION,ELSET=WALL,MATERIAL=STEEL",
    ]
    lines += ["*STEP", "*STATIC", "*BOUNDARY", "ROOT,2,2,0", f"CREST,2,2,{0 if pressure else 0.5}"]
    if pressure:
        lines += ["*DLOAD", *(f"{i * across + 1},P4,{pressure}" for i in range(along))]
    lines += ["*NODE PRINT,NSET=CREST,TOTALS=ONLY", "RF", "*EL FILE", "S", "*END STEP"]

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "half.inp").write_text("\n".join(lines) + "\n")
        subprocess.run(
            ["ccx", "half"],
            cwd=folder,
            check=True,
            capture_output=True,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
        )
        force = float(Path(folder, "half.dat").read_text().split()[-2])
        stresses = Path(folder, "half.frd").read_text().partition("STRESS")[2]
    rows = re.findall(r"(?m)^ -1 +(\d+)(.{12})(.{12}).{12}(.{12})", stresses.partition("\n -3")[0])
    at = {int(n): tuple(map(float, values)) for n, *values in rows}
    peak = max(abs(rr + zz) / 2 + hypot((rr - zz) / 2, rz) for rr, zz, rz in at.values())
    # CalculiX gives the forces on a wedge of 2 degrees.
    return 180 * force, [at[1][1], at[2 * across + 1][1]], peak
