"""Lines that are no bellows, such as tooling or freight. No rule selects or rates them."""

from collections.abc import Iterable
from decimal import Decimal

from bellowsdesk.errors import suggest
from bellowsdesk.model.answer import OTHER, Candidate, Check, LineAnswer
from bellowsdesk.model.request import Json
from bellowsdesk.rules.family import NO_RULES, Family
from bellowsdesk.selection.line_request import LineRequest

CHARGES = "charges"
NOT_PRICED = "The price of this item is to follow."
SCHEMA: Json = {
    "type": "object",
    "properties": {
        "charge": {
            "title": "Standard charge",
            "type": "string",
            "x-common": True,
            "description": "The code of a row in the table of standard charges.",
        },
        "description": {"title": "Description", "type": "string", "x-common": True},
        "optional": {
            "title": "Optional",
            "type": "boolean",
            "x-common": True,
            "description": "The customer can take it or leave it. It is not in the total.",
        },
        "customer_part": {"title": "Customer's part number", "type": "string", "x-common": True},
    },
}
_LONGEST_NAME = 80


def other_family(charges: Iterable[Json]) -> Family:
    """It is built in, so that a home without a table of charges has it too."""
    by_code = {str(row["code"]).casefold(): row for row in charges if row.get("code")}
    return Family(OTHER, {"title": "Other item", CHARGES: by_code}, SCHEMA, {}, {}, NO_RULES, {})


def answer_other(number: int, line_request: LineRequest) -> LineAnswer:
    values, deal = line_request.line.values, line_request.deal
    charges, code = line_request.family.definition[CHARGES], str(values.get("charge", ""))
    row = charges.get(code.casefold(), {})
    text = " ".join(str(values.get("description") or row.get("description") or "").split())
    about: Json = {
        "line": number,
        "family": OTHER,
        "title": line_request.family.title,
        "quantities": line_request.line.quantities,
        "request": (),
        "units": line_request.units,
    }
    if code and not row:
        hint = suggest(code[:60], (each["code"] for each in charges.values()))
        reason = f"There is no standard charge {code[:60]!r}{hint or '.'}"
        return LineAnswer(outcome="no_fit", reasons=(reason,), **about)
    if not text:
        reason = "The item has no description, and is no standard charge."
        return LineAnswer(outcome="no_fit", reasons=(reason,), **about)
    is_long = len(text) > _LONGEST_NAME
    name = row.get("code") or (f"{text[: _LONGEST_NAME - 1]}…" if is_long else text)
    part = Candidate(OTHER, name, "pass", {}, (), description=text if text != name else "")
    if deal is None or row.get("unit_price") is None:
        unpriced = Check("price", "Price", "unknown", NOT_PRICED)
        part = Candidate(OTHER, name, "unknown", {}, (unpriced,), description=part.description)
        return LineAnswer(outcome="review", candidates=(part,), reasons=(NOT_PRICED,), **about)
    days, amount = int(row.get("lead_days") or 0), Decimal(row["unit_price"])
    prices = tuple(deal.charge(amount, quantity, days) for quantity in about["quantities"])
    part = Candidate(OTHER, name, "pass", {}, (), description=part.description, prices=prices)
    return LineAnswer(outcome="quote", candidates=(part,), fits=1, **about)
