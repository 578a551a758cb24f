"""The answer to a request. `to_json` gives the form that is printed, stored and rendered."""

import datetime
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from bellowsdesk.frames import Kind, to_frame
from bellowsdesk.model.json_form import NOT_IN_JSON, from_json, to_json
from bellowsdesk.model.money import Costing, Price, Totals
from bellowsdesk.model.request import Customer, Json, UnitSystem, Value

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["pass", "warn", "review", "unknown", "fail"]
Outcome = Literal["quote", "review", "no_fit"]
# The family, and the source, of a line that is no bellows.
OTHER = "other"
# A check with one of these statuses sends its line to an engineer.
HELD: tuple[Status, ...] = ("review", "unknown")


@dataclass(frozen=True)
class Check:
    """One rule held against one candidate.

    Where the rule compares two numbers, `asked` and `allowed` are those numbers in `unit`, and
    their texts are in the display units. `bound` says whether `allowed` is the most or the least
    that `asked` may be, or the nearer end of a range. `margin` is the share left of the limit, or
    of half the range: negative past it. `making` marks a limit of the workshop, which a customer
    need not see while it holds.
    """

    rule: str
    label: str
    status: Status
    message: str
    source: str = ""
    asked: float | None = None
    allowed: float | None = None
    unit: str = ""
    bound: Literal["max", "min", "range"] | None = None
    margin: float | None = None
    asked_text: str = ""
    allowed_text: str = ""
    making: bool = False


@dataclass(frozen=True)
class Shown:
    """A request field or a figure as people read it, in the display units."""

    name: str
    label: str
    text: str
    typed: str = ""


@dataclass(frozen=True)
class Envelope:
    """The edge of what a part allows, as (x, y) points, and the duty point asked of it."""

    x_label: str
    x_unit: str
    y_label: str
    y_unit: str
    points: tuple[tuple[float, float], ...]
    duty: tuple[float, float]
    x_limit: float | None = None
    x_limit_label: str = ""


@dataclass(frozen=True)
class Working:
    """How a value was reached. `rule` names the check that limits it, if any."""

    name: str
    label: str
    symbol: str
    formula: str
    substituted: str
    result: str
    rule: str


@dataclass(frozen=True)
class Candidate:
    """A part that was considered. `status` is the worst of its checks."""

    source: str
    part: str
    status: Status
    figures: dict[str, Value | None]
    checks: tuple[Check, ...]
    specification: tuple[Shown, ...] = ()
    description: str = ""
    prices: tuple[Price, ...] = ()
    envelope: Envelope | None = None
    # What a custom design is best at, such as "Shortest".
    highlight: str = ""
    workings: tuple[Working, ...] = ()
    costing: Costing | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Relaxation:
    """One change that lets `part` fit. `value` can be put into the request as `field`.

    `price` is at the first quantity, and `saves` is the fall in that line's total.
    """

    field: str
    value: str | bool
    label: str
    asked: str
    part: str
    source: str
    message: str
    price: Price | None = None
    saves: Decimal | None = None


@dataclass(frozen=True)
class LineAnswer:
    """The answer to one line.

    `checks` are the rules about the request itself that did not pass, `rejected` the nearest
    misses, `fits` the count of candidates before the list was cut, and `reasons` why the outcome
    is not a plain quote.
    """

    line: int
    family: str
    title: str
    outcome: Outcome
    quantities: tuple[int, ...]
    request: tuple[Shown, ...]
    candidates: tuple[Candidate, ...] = ()
    rejected: tuple[Candidate, ...] = ()
    fits: int = 0
    checks: tuple[Check, ...] = ()
    reasons: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    questions: tuple[str, ...] = ()
    conflict: tuple[str, ...] = ()
    relaxations: tuple[Relaxation, ...] = ()
    savings: tuple[Relaxation, ...] = ()
    credit: str = ""
    units: UnitSystem | None = None
    # An engineer's word on a line that needed review.
    sign_off: str = ""
    customer_part: str = ""
    # The customer can take it or leave it, and it is not in the total.
    optional: bool = False

    @property
    def offered(self) -> Candidate | None:
        return self.candidates[0] if self.candidates else None


@dataclass(frozen=True)
class Answer:
    """The answer to a whole request. `sample_prices` is true while the price book is the sample."""

    release: str
    date: datetime.date
    valid_until: datetime.date
    customer: Customer
    application: str
    reference: str
    currency: str
    units: UnitSystem
    sample_prices: bool
    lines: tuple[LineAnswer, ...]
    totals: Totals | None = None
    terms: tuple[str, ...] = ()
    omitted: tuple[str, ...] = ()
    # The seller's covering note.
    note: str = ""

    def frame(self) -> "DataFrame":
        """A row for each candidate at each quantity, with its figures. Money is `Decimal`."""
        return _frame_of(self)

    @classmethod
    def from_json(cls, stored: Json) -> "Answer":
        return from_json(Answer, stored)

    def to_json(self) -> Json:
        document: Json = to_json(self)
        return document


@dataclass(frozen=True)
class Rating:
    """What a given geometry can do, and how it stands against the duty asked of it."""

    family: str
    title: str
    units: UnitSystem
    status: Status
    figures: dict[str, Value | None]
    checks: tuple[Check, ...]
    specification: tuple[Shown, ...]
    request: tuple[Shown, ...]
    assumptions: tuple[str, ...]
    questions: tuple[str, ...]
    workings: tuple[Working, ...] = ()

    def to_json(self) -> Json:
        document: Json = to_json(self)
        return document


def for_customer(whole: Answer) -> Json:
    """What a template sees. It has no breakdowns, so that none can print the seller's costs."""
    answer = whole.to_json()

    def part(candidate: Json) -> Json:
        prices = [{k: v for k, v in p.items() if k != "breakdown"} for p in candidate["prices"]]
        return {**candidate, "prices": prices}

    def public(line: Json) -> Json:
        return line | {key: [part(c) for c in line[key]] for key in ("candidates", "rejected")}

    return answer | {"lines": [public(line) for line in answer["lines"]]}


_FRAMED: dict[str, Kind] = {
    "line": "integer",
    "rank": "integer",
    "family": "text",
    "source": "text",
    "part": "text",
    "status": "text",
    "quantity": "integer",
    "currency": "text",
    "unit_price": "money",
    "total": "money",
    "lead_days": "integer",
}


def _frame_of(answer: Answer) -> "DataFrame":
    parts = [(line, *each) for line in answer.lines for each in enumerate(line.candidates, 1)]
    names = list(dict.fromkeys(n for *_, part in parts for n in part.figures if n not in _FRAMED))
    rows = []
    for line, rank, part in parts:
        prices = {each.quantity: (each.unit, each.total, each.lead_days) for each in part.prices}
        about = line.line, rank, line.family, part.source, part.part, part.status
        figures = [part.figures.get(name) for name in names]
        for quantity in line.quantities:
            price = prices.get(quantity, (None, None, None))
            rows.append((*about, quantity, answer.currency, *price, *figures))
    frame = to_frame(_FRAMED | dict.fromkeys(names, "other"), rows)
    return frame.assign(**{name: frame[name].infer_objects() for name in names})
