"""The price book: the seller's commercial rules, common to all families."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Self

from bellowsdesk.errors import InputError, Problem
from bellowsdesk.model.request import Customer, Json
from bellowsdesk.pricing.breaks import break_faults
from bellowsdesk.pricing.currency import Rate, minor_unit, rate_on
from bellowsdesk.pricing.customers import Key, customer_keys, entry_keys
from bellowsdesk.pricing.deal import Deal
from bellowsdesk.pricing.lead_times import Expedite, LeadTimes
from bellowsdesk.pricing.reading import read_book


class PriceBook:
    """A price book that has passed its schema. Make one with `parse`."""

    def __init__(self, book: Json, file: str) -> None:
        self.sample: bool = book["sample"]
        self.currency: str = book["currency"].upper()
        self.terms: tuple[str, ...] = tuple(book.get("terms", ()))
        self.approval_above_percent = Decimal(book.get("approval_above_percent", 100))
        self._book = book
        self._file = file
        self._factors = [
            (row["min_quantity"], Decimal(row["factor"])) for row in book.get("quantity_breaks", ())
        ]
        self._rates = [
            Rate(row["currency"].upper(), date.fromisoformat(row["date"]), Decimal(row["rate"]))
            for row in book.get("rates", ())
        ]
        self.currencies = list(dict.fromkeys([self.currency, *(r.currency for r in self._rates)]))
        self._customers = {
            key: entry for entry in book.get("customers", ()) for key in entry_keys(entry)
        }
        self._lead_times = _lead_times(book)

    @classmethod
    def parse(cls, text: str, file: str) -> Self:
        """Read a price book's JSON. `file` is the name that messages give it."""
        return cls(read_book(text, file), file)

    def faults(self) -> list[Problem]:
        """Return what is well formed but cannot be meant. A book with faults is not published."""
        found = [(f"quantity_breaks[{i}]", cause) for i, cause in break_faults(self._factors)]
        found += [*self._customer_faults(), *self._lead_time_faults(), *self._rate_faults()]
        return [Problem(cause, self._file, place) for place, cause in found]

    def deal(
        self,
        customer: Customer,
        currency: str | None,
        on: date,
        *,
        discount_percent: Decimal | None = None,
    ) -> Deal:
        """Settle one quote's terms. `discount_percent` replaces the customer's own discount."""
        if discount_percent is None:
            discount_percent = self._customer_term(customer, "discount_percent", 0)
        elif not (discount_percent.is_finite() and 0 <= discount_percent < 100):
            cause = f"must be at least 0 and less than 100, not {discount_percent}"
            raise InputError(cause, place="discount_percent")

        currency = (currency or "").strip().upper() or self.currency
        rate, stale, notes = Decimal(1), False, []
        if currency != self.currency:
            dated = rate_on(self._rates, self.currency, currency, on)
            rate, age = dated.rate, (on - dated.date).days
            stale = age > self._book["rate_stale_days"]
            notes.append(
                f"Converted at 1 {self.currency} = {rate:f} {currency}, the rate of {dated.date}."
            )
            if stale:
                notes.append(f"That exchange rate is {age} days old; please ask us to confirm it.")

        tax = self._book.get("tax", {"label": "Tax", "percent": 0})
        deal = Deal(
            currency=currency,
            on=on,
            valid_until=on + timedelta(days=self._book["validity_days"]),
            rate=rate,
            rate_is_stale=stale,
            minor_unit=minor_unit(currency),
            discount_percent=discount_percent,
            base_minimum_order=Decimal(self._book.get("minimum_order", 0)),
            tax_label=tax["label"],
            tax_percent=self._customer_term(customer, "tax_percent", tax["percent"]),
            factors=tuple(sorted(self._factors)) or ((1, Decimal(1)),),
            lead_times=self._lead_times,
            notes=tuple(notes),
            terms=self.terms,
        )
        return replace(deal, notes=(*notes, deal.discount_note)) if discount_percent else deal

    def _customer_term(self, customer: Customer, name: str, default: Decimal | int) -> Decimal:
        entries = (self._customers.get(key, {}) for key in customer_keys(customer))
        return Decimal(next((entry[name] for entry in entries if name in entry), default))

    def _customer_faults(self) -> Iterator[tuple[str, str]]:
        seen: dict[Key, int] = {}
        for index, entry in enumerate(self._book.get("customers", ())):
            for key in entry_keys(entry):
                if (first := seen.setdefault(key, index)) != index:
                    cause = (
                        f"{key[0]} '{entry[key[0]]}' is already listed in customers[{first}]; "
                        "join the two entries into one"
                    )
                    yield f"customers[{index}]", cause

    def _lead_time_faults(self) -> Iterator[tuple[str, str]]:
        for supply, rows in self._book["lead_times"].items():
            rising = sorted((row["min_quantity"], i, row["days"]) for i, row in enumerate(rows))
            for (fewer, _, before), (least, index, days) in pairwise(rising):
                place = f"lead_times.{supply}[{index}]"
                if least == fewer:
                    yield (
                        place,
                        f"the break at {least} is repeated; keep one row for each min_quantity",
                    )
                elif days < before:
                    yield (
                        place,
                        f"{least} parts take {days} days, but {fewer} take {before}; "
                        "a larger quantity cannot take fewer days, so correct one of the two rows",
                    )

    def _rate_faults(self) -> Iterator[tuple[str, str]]:
        seen: dict[tuple[str, date], int] = {}
        for index, rate in enumerate(self._rates):
            place = f"rates[{index}]"
            if rate.currency == self.currency:
                yield (
                    place,
                    f"{rate.currency} is the book's own currency and takes no rate; "
                    "remove this row",
                )
            elif (first := seen.setdefault((rate.currency, rate.date), index)) != index:
                yield (
                    place,
                    f"the {rate.currency} rate of {rate.date} repeats rates[{first}]; "
                    "keep one rate for each currency and date",
                )


def _lead_times(book: Json) -> LeadTimes:
    tables = {
        supply: tuple(sorted((row["min_quantity"], row["days"]) for row in rows))
        for supply, rows in book["lead_times"].items()
    }
    if (rush := book.get("expedite")) is None:
        return LeadTimes(tables, None)
    return LeadTimes(
        tables, Expedite(Decimal(rush["surcharge_percent"]), rush["lead_factor"], rush["min_days"])
    )
