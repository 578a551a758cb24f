"""Large, seeded stock tables whose rows agree with the formulas."""

import csv
import random

import harness  # noqa: F401 - puts the reference method on the path

import reference


def stock_rows(count, seed=1):
    chance = random.Random(seed)
    for number in range(count):
        od = round(chance.uniform(0.2, 1.25), 3)
        bore = round(od * chance.uniform(0.62, 0.76), 3)
        wall = round((od - bore) * chance.uniform(0.011, 0.018), 4)
        convolutions = chance.randint(6, 30)
        each = reference.formulas(od, bore, wall)
        yield {
            "part": f"B-{number:06}",
            "od_in": od,
            "skirt_id_in": round(od - 2 * wall, 3),
            "id_in": bore,
            "length_in": round(convolutions * each["stroke"] / 0.3, 3),
            "wall_in": wall,
            "spring_rate_lbf_in": round(each["rate"] / convolutions, 2),
            "stroke_in": round(each["stroke"] * (convolutions - 0.5), 4),
            "convolutions": convolutions,
            "mating_od_in": round(od - 2 * wall - 0.002, 3),
            "effective_area_in2": round(each["area"], 4),
            "pressure_rating_psi": round(each["pressure"]),
        }


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
