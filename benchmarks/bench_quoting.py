"""A large stock table, and memory over many quotes."""

import gc
from pathlib import Path

import zen
from harness import median_seconds, new_desk, report, seconds

from catalogs import stock_rows, write_csv

ASKED = {"od_max": 0.6, "id_min": 0.2, "length_max": 1.0, "compression": 0.12, "spring_rate": 15}
ASKED |= {"internal_pressure": 40}
# The rejecting checks that this request brings into play, in ZEN's language.
ZEN_STEPS = {
    "factor": "min([1, 1 - (internal_pressure / pressure_rating_psi - 0.4) / 1.2])",
    "allowed": "min([stroke_in * $.factor, 0.4 * length_in])",
    "od": "od_in <= od_max",
    "id": "id_in >= id_min",
    "length": "length_in <= length_max",
    "rate": "spring_rate_lbf_in >= 0.9 * spring_rate and spring_rate_lbf_in <= 1.1 * spring_rate",
    "pressure": "internal_pressure <= pressure_rating_psi",
    "buckling": "internal_pressure <= 4.2 * spring_rate_lbf_in / length_in",
    "stroke": "compression <= $.allowed",
    "fits": "$.od and $.id and $.length and $.rate and $.pressure and $.buckling and $.stroke",
}


def zen_decision():
    steps = [{"id": key, "key": key, "value": value} for key, value in ZEN_STEPS.items()]
    nodes = [
        {"id": "in", "name": "in", "type": "inputNode"},
        {
            "id": "checks",
            "name": "checks",
            "type": "expressionNode",
            "content": {"expressions": steps},
        },
        {"id": "out", "name": "out", "type": "outputNode"},
    ]
    edges = [
        {"id": "a", "sourceId": "in", "targetId": "checks"},
        {"id": "b", "sourceId": "checks", "targetId": "out"},
    ]
    return zen.ZenEngine().create_decision({"nodes": nodes, "edges": edges})


def large_stock():
    rows = list(stock_rows(100_000))
    with new_desk() as desk:
        write_csv(desk.home / "catalog/electroformed/stock.csv", rows)
        for table in ("prices", "inventory"):
            path = desk.home / f"catalog/electroformed/{table}.csv"
            path.write_text(path.read_text().splitlines()[0])
        desk.catalog.publish()
        request = {"units": "inch", "lines": [ASKED | {"quantities": [10]}]}
        everything = desk.select(request, top=0).lines[0].candidates
        ours = median_seconds(lambda: desk.select(request))
    decision, theirs = zen_decision(), set()
    row_by_row = seconds(
        lambda: theirs.update(
            r["part"] for r in rows if decision.evaluate(r | ASKED)["result"]["fits"]
        )
    )
    assert theirs == {c.part for c in everything if c.source == "stock"}
    detail = (
        f"{row_by_row:.1f} s against {ours * 1e3:.0f} ms; both find the same {len(theirs)} parts"
    )
    report("zen-engine / selection, 100,000 rows", row_by_row / ours, detail, at_least=30)


def resident_megabytes():
    gc.collect()
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def memory():
    if not Path("/proc/self/status").exists():
        return print("skipped memory: it is read from /proc")
    with new_desk() as desk:
        sizes = []
        for number in range(200):
            line = {"quantities": [number + 1], "od": "0.5 in", "compression": f"{50 + number} mil"}
            desk.quote({"lines": [line]})
            if number in (19, 199):
                sizes.append(resident_megabytes())
    detail = f"{sizes[1]:.0f} MB against {sizes[0]:.0f} MB"
    report("memory after 200 quotes / after 20", sizes[1] / sizes[0], detail, at_most=1.1)


if __name__ == "__main__":
    memory()
    large_stock()
