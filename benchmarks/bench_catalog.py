"""Importing and publishing a large table, and replaying stored RFQs against a draft."""

import random

from harness import new_desk, report, seconds

from catalogs import stock_rows, write_csv


def maintain(count):
    with new_desk() as desk:
        table = desk.home / "incoming.csv"
        write_csv(table, list(stock_rows(count)))

        def work():
            desk.catalog.tables.import_(table, "electroformed/stock")
            assert not desk.catalog.check().errors
            assert desk.catalog.publish()

        return seconds(work)


def stored_requests(count):
    """Mostly stock and table parts; about one in six needs a custom design."""
    chance = random.Random(4)
    for _ in range(count):
        od = round(chance.uniform(0.25, 1.2), 3)
        line = {
            "quantities": [chance.choice([5, 25, 100])],
            "od" if chance.random() < 0.2 else "od_max": od,
            "compression": round(od * chance.uniform(0.05, 0.5), 3),
            "external_pressure": chance.randint(0, 250),
        }
        yield {"units": "inch", "lines": [line]}


def impact():
    requests = list(stored_requests(1000))
    with new_desk() as desk:
        answers = []
        one_by_one = seconds(lambda: answers.extend(desk.select(r).to_json() for r in requests))
        for request, answer in zip(requests, answers, strict=True):
            # No PDF is laid out: replaying does not read it.
            desk._home.ledger.issue(
                prefix="Q", request=request, answer=answer, render=lambda *_: b"%PDF"
            )
        for what, name, old, new in (
            ("a price", "catalog/electroformed/prices.csv", "FC-1,1,45.00", "FC-1,1,46.00"),
            ("a rule too", "rules/electroformed/limits.json", '"is": 0.6,', '"is": 0.62,'),
        ):
            path = desk.home / name
            path.write_text(path.read_text().replace(old, new))
            found = []
            taken = seconds(lambda found=found: found.extend(desk.catalog.impact().changes))
            detail = f"{one_by_one:.1f} s against {taken:.1f} s; {len(found)} answers change"
            report(f"1,000 selections / impact of {what}", one_by_one / taken, detail, at_least=5)


if __name__ == "__main__":
    maintain(100)  # imports
    few, many = maintain(10_000), maintain(100_000)
    detail = f"{many:.1f} s against {few:.1f} s"
    report("import, check and publish, 100,000 rows / 10,000", many / few, detail, at_most=12)
    impact()
