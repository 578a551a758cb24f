"""The inbox's views, each as a condition on enquiries that an index can answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from bellowsdesk.ledger.tables import enquiries, messages

_LAST_CHANGED = (enquiries.c.updated.desc(), enquiries.c.id.desc())


@dataclass(frozen=True, eq=False)
class View:
    """One that `is_narrow` is found by its own index, so the index of states must not be used."""

    condition: sa.ColumnElement[bool]
    order: Sequence[sa.ColumnElement[Any]] = _LAST_CHANGED
    is_narrow: bool = False


ALL = View(sa.true())


def owned_by(owner: str) -> View:
    return View(enquiries.c.owner == owner)


def expiring_by(day: date) -> View:
    """The soonest first."""
    due = (enquiries.c.state == "quoted") & (enquiries.c.valid_until <= day)
    return View(due, (enquiries.c.valid_until.asc(), enquiries.c.id.asc()), is_narrow=True)


def waiting_for(
    owner: str,
    *,
    own_states: Sequence[str],
    any_states: Sequence[str],
    unless_owned_by: Sequence[str] | None,
) -> View:
    """All in `any_states`, and the owner's that are in `own_states` or have an unread message.

    With `unless_owned_by`, whatever none of those people own counts as the owner's too.
    """
    each = enquiries.alias()
    whose = each.c.owner + ""  # or all that the owner ever had would be read
    is_own = whose == owner
    if unless_owned_by is not None:
        is_own |= whose.not_in(unless_owned_by)
    unread = sa.select(messages.c.enquiry_id).where(messages.c.attention == sa.true())
    ids = sa.union_all(
        sa.select(each.c.id).where(each.c.state.in_(any_states)),
        sa.select(each.c.id).where(each.c.state.in_(own_states), is_own),
        sa.select(each.c.id).where(each.c.id.in_(unread), is_own),
    )
    return View(enquiries.c.id.in_(ids), is_narrow=True)
