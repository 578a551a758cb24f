"""Stock and table selection against the plain NumPy method, over seeded random requests."""

import csv
import random

import numpy as np

import reference
from helpers import ROOT, from_source, parts, rfq
from requests_mix import duty


def rows(table):
    with (ROOT / "catalog" / "electroformed" / f"{table}.csv").open() as file:
        return [
            {name: cell if name == "part" else float(cell) for name, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def shape(row, pitch, rate, stroke):
    return {
        "od": row["od_in"],
        "id": row["id_in"],
        "area": row["effective_area_in2"],
        "pressure": row["pressure_rating_psi"],
        "pitch": pitch,
        "rate": rate,
        "stroke": stroke,
    }


def stock_fits(request):
    for row in rows("stock"):
        n = row["convolutions"]
        part = shape(row, row["length_in"] / n, row["spring_rate_lbf_in"] * n, row["stroke_in"] / n)
        if reference.fits(request, part, n, length=row["length_in"]):
            yield row["part"]


def table_fits(request):
    counts = np.arange(2, 1000)
    for row in rows("convolutions"):
        per_convolution = row["rate_per_convolution_lbf_in"], row["stroke_per_convolution_in"]
        fitting = reference.fits(request, shape(row, row["pitch_in"], *per_convolution), counts)
        if fitting.any():
            yield row["od_in"], row["wall_in"], counts[fitting][0]


def test_the_same_parts_fit_at_the_same_least_counts(starter):
    chance = random.Random(2)
    requests = [{"od_max": od, **duty(chance, od)} for od in [0.2, 0.4, 0.8, 1.3] * 10]
    answer = starter.select(rfq(*map(reference.typed, requests)), top=0)
    fitted = 0
    for request, line in zip(requests, answer.lines, strict=True):
        assert set(parts(line.candidates, "stock")) == set(stock_fits(request)), request
        scaled = [c.figures for c in from_source(line.candidates, "table")]
        found = {(f["od_in"], f["wall_in"], f["convolutions"]) for f in scaled}
        assert found == set(table_fits(request)), request
        fitted += bool(found)
    assert 10 < fitted < 40
