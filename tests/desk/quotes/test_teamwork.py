"""Owners, refusals, notices and the inbox's views. FC-1 lists at 45.00, or 40.50 from ten."""

import csv
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

import pytest

from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import ConflictError, InputError, NotAllowedError, NotFoundError
from bellowsdesk.model.people import Actor, operator
from helpers import mail, rfq

pytestmark = pytest.mark.usefixtures("quick")

ROLES = {"clerk": "sales", "other": "sales", "engineer": "engineer", "admin": "admin"}


@pytest.fixture
def team(desk, monkeypatch):
    """Each one's RFQs, by the name of their account."""
    monkeypatch.setattr("bellowsdesk.desk.accounts._hash", lambda _: "")
    for name, role in ROLES.items():
        desk.accounts.create(name, "", [role], operator(), email=f"{name}@seller.example")
    return {name: desk.rfqs(Actor(name, frozenset([role]))) for name, role in ROLES.items()}


@pytest.fixture
def told(desk):
    """Who has had a notice since this was last asked."""
    seen = set()

    def told():
        new = [
            m for m in desk.reception.page("outgoing") if m.kind == "notice" and m.id not in seen
        ]
        seen.update(each.id for each in new)
        return sorted(each.address.partition("@")[0] for each in new)

    return told


@pytest.fixture
def asked(team):
    """A draft of the clerk's whose price waits for approval."""
    id = team["clerk"].new(rfq({"part": "FC-1"})).id
    team["clerk"].price(id, 1, {10: "30"}, "To match an offer")
    return team["clerk"].submit(id).id


def listed(desk, view, person="clerk"):
    actor = desk.inbox.person(person)
    ids = [row.id for row in desk.inbox.page(view=view, actor=actor)]
    assert desk.inbox.view_counts(actor)[view] == len(ids)
    return ids


def stored(desk, id, **values):
    store = desk.rfqs()._store
    store.change(store.get(id), values)


def test_an_rfq_goes_to_a_new_owner_who_is_told(desk, team, told):
    id = team["clerk"].new(rfq({"part": "FC-1"})).id
    assert team["clerk"].assign(id, " OTHER ").owner == "other"
    assert (told(), listed(desk, "mine"), listed(desk, "mine", "other")) == (["other"], [], [id])
    assert team["clerk"].assign(id, "clerk").owner == "clerk"
    assert told() == []
    with pytest.raises(ConflictError):
        team["clerk"].assign(id, "other", version=1)


def test_a_closed_account_owns_nothing_new_and_its_work_waits_for_sales(desk, team):
    id = team["other"].new(rfq({"part": "FC-1"})).id
    assert listed(desk, "waiting") == []
    desk.accounts.change("other", operator(), active=False)
    assert listed(desk, "waiting") == [id]
    assert team["clerk"].people() == ["admin", "clerk", "engineer"]
    with pytest.raises(InputError, match="cannot own"):
        team["clerk"].assign(id, "other")


def test_a_new_owner_does_not_make_an_old_win_recent(team):
    rfqs = team["clerk"]
    won = rfqs.won(rfqs.issue(rfqs.new(rfq({"part": "FC-1"})).id).number)
    assert rfqs.assign(won.id, "other").updated == won.updated


@pytest.mark.parametrize(
    ("by_hand", "unit", "reason"), [(True, "30.00", "Low"), (False, "32.40", "Volume")]
)
def test_an_approver_sees_the_list_price_before_any_discount(team, by_hand, unit, reason):
    rfqs = team["clerk"]
    enquiry = rfqs.discount(rfqs.new(rfq({"part": "FC-1"})).id, "20", "Volume")
    if by_hand:
        enquiry = rfqs.price(enquiry.id, 1, {10: "30"}, "Low")
    worked = rfqs.work_out(enquiry)
    (shown,) = rfqs.approval_details(worked, enquiry)
    assert (shown["list_unit"], shown["unit"], shown["reason"]) == ("40.50", unit, reason)
    assert sum(float(step["amount"]) for step in shown["breakdown"]) == 40.5
    assert [shown["text"]] == worked.unapproved


def test_a_refusal_goes_back_to_the_owner_and_lapses_with_the_prices(desk, team, told, asked):
    rfqs = team["clerk"]
    assert (told(), listed(desk, "waiting", "admin"), listed(desk, "waiting")) == (
        ["admin"],
        [asked],
        [],
    )
    with pytest.raises(NotAllowedError):
        rfqs.refuse(asked, "No")
    with pytest.raises(InputError, match="reason"):
        team["admin"].refuse(asked, " ")
    refused = team["admin"].refuse(asked, "Below cost")
    assert (told(), listed(desk, "waiting", "admin"), listed(desk, "waiting")) == (
        ["clerk"],
        [],
        [asked],
    )
    assert rfqs.refusal(rfqs.work_out(refused), refused).reason == "Below cost"
    assert rfqs.log(asked)[0].action == "refused"
    with pytest.raises(ConflictError):
        rfqs.issue(asked)

    changed = rfqs.price(asked, 1, {10: "33"}, "Halfway")
    assert rfqs.refusal(rfqs.work_out(changed), changed) is None
    rfqs.submit(asked)
    assert told() == ["admin"]
    team["admin"].approve(asked)
    assert told() == ["clerk"]
    with pytest.raises(ConflictError, match="nothing to refuse"):
        team["admin"].refuse(asked, "No")


def test_nobody_is_told_twice_of_one_wait(team, told, asked):
    assert told() == ["admin"]
    team["clerk"].submit(asked)
    states = [team["clerk"].price(asked, 1, {10: unit}, "Typing").state for unit in ("40", "31")]
    assert (states, told()) == (["ready", "approval"], [])


def test_a_notice_has_a_link_and_is_no_part_of_the_thread(desk, configure, team, asked):
    configure(public={"url": "https://desk.seller.example/"})
    team["admin"].refuse(asked, "Below cost")
    notice = message_from_bytes(
        desk.reception.raw(desk.reception.page("outgoing")[0].id), policy=policy.default
    )
    assert f"https://desk.seller.example/rfqs/{asked}" in notice.get_content()
    assert "Below cost" in notice.get_content()
    assert notice["Auto-Submitted"] == "auto-generated"
    assert desk.reception.thread(asked) == []


@pytest.mark.parametrize("missing", ["address", "sender"])
def test_a_notice_that_cannot_be_written_stops_nothing(desk, configure, team, told, asked, missing):
    told()
    if missing == "address":
        desk.accounts.change_own_email(team["clerk"].actor, "")
    else:
        configure(seller={"name": "Seller"})
    assert (team["admin"].approve(asked).state, told()) == ("ready", [])


def test_a_review_waits_for_engineers_or_else_for_admins(desk, team, told):
    line = {"part": "FC-1"}
    first, second = (team["clerk"].new(rfq(line, application="Missile guidance")).id for _ in "12")
    assert (team["clerk"].submit(first).state, told()) == ("review", ["engineer"])
    assert (listed(desk, "waiting", "engineer"), listed(desk, "waiting", "admin")) == ([first], [])
    desk.accounts.change("engineer", operator(), active=False)
    team["clerk"].submit(second)
    assert (told(), listed(desk, "waiting", "admin")) == (["admin"], [second, first])


def test_a_held_mail_waits_for_all_of_sales(desk, team, told):
    desk.reception.read_mail(mail("Please quote 10 bellows. They get autoclaved."), "rfq.eml")
    (held,) = desk.inbox.page("held")
    assert (told(), listed(desk, "waiting", "other")) == (["clerk", "other"], [held.id])


def test_the_owner_is_told_of_an_acceptance(desk, team, told):
    rfqs = team["clerk"]
    quoted = rfqs.get(rfqs.issue(rfqs.new(rfq({"part": "FC-1"})).id).number)
    assert listed(desk, "waiting") == []
    desk.links.accept(quoted.link, 1, "Purchasing", "PO 7")
    assert (told(), listed(desk, "waiting")) == (["clerk"], [quoted.id])


def test_an_account_takes_only_a_usable_address(desk, team):
    with pytest.raises(InputError, match="not one e-mail address"):
        desk.accounts.change_own_email(team["clerk"].actor, "a@seller.example, b@seller.example")
    desk.accounts.change("clerk", operator(), roles=["sales"])
    assert desk.accounts.email_of(team["clerk"].actor) == "clerk@seller.example"


def test_soon_is_within_seven_days_and_the_soonest_is_first(desk):
    rfqs, ids = desk.rfqs(), {}
    for days in (0, 8, 7):
        ids[days] = rfqs.terms(rfqs.new(rfq({"part": "FC-1"})).id, {"valid_days": days}).id
        rfqs.issue(ids[days])
    assert listed(desk, "expiring") == [ids[0], ids[7]]
    with pytest.raises(InputError, match="view"):
        desk.inbox.page(view="theirs")


def test_lists_use_the_order_and_mark_an_older_win(desk):
    rfqs = desk.rfqs()
    old, new = (rfqs.new(rfq({"part": "FC-1", "quantities": [10, 20]})).id for _ in "12")
    rfqs.issue(old)
    stored(desk, old, state="won")
    rfqs._store.record(old, "clerk", "won", "revision 1. PO 12, for 20")
    rfqs.won(rfqs.issue(new).number, po="4500123", quantities={1: 20})

    rows = list(csv.reader(desk.inbox.export("csv").decode("utf-8-sig").splitlines()))
    assert [[float(row[6]), *row[13:]] for row in rows[1:]] == [
        [810, "4500123", "order", ""],
        [405, "", "first quantity", "PO 12, for 20"],
    ]
    assert [row.id for row in desk.inbox.page(search="4500123")] == [new]
    assert list(desk.inbox.frame()["valued_at_first_quantity"]) == [False, True]
    overview = desk.inbox.overview()
    assert (overview.won_value, overview.won_at_first_quantity) == ({"USD": 1215}, 1)
    assert [win.po or win.note for win in overview.latest_wins] == ["4500123", "PO 12, for 20"]


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        (lambda rfqs, id: None, False),
        (lambda rfqs, id: rfqs.change_family(id, 1, "coupling"), False),
        (lambda rfqs, id: [rfqs.edit(id, lines={1: {"od": od}}) for od in ("1", "")], False),
        (lambda rfqs, id: rfqs.edit(id, lines={1: {"od": "half typ"}}), True),
        (lambda rfqs, id: rfqs.edit(id, {"customer": {"phone": "555"}}), True),
        (lambda rfqs, id: rfqs.terms(id, {"note": "Thank you"}), True),
        (lambda rfqs, id: rfqs.note(id, "They will ring back"), True),
        (lambda rfqs, id: rfqs.attach(id, Upload("drawing.dxf", b"0")), True),
    ],
)
def test_only_a_blank_draft_is_unlisted_and_cleared_away(desk, change, is_kept):
    rfqs = desk.rfqs()
    change(rfqs, id := rfqs.new().id)
    assert len(desk.inbox.page()) == desk.inbox.counts()["draft"] == is_kept
    assert rfqs.get(id).state == "draft"
    stored(desk, id, updated=datetime.now(UTC) - timedelta(days=7, minutes=-1))
    assert rfqs.new().id > id
    stored(desk, id, updated=datetime.now(UTC) - timedelta(days=7, minutes=1))
    rfqs.new()
    if is_kept:
        assert rfqs.get(id).state == "draft"
    else:
        with pytest.raises(NotFoundError):
            rfqs.get(id)
