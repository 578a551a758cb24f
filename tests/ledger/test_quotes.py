from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from sqlalchemy.exc import IntegrityError

from bellowsdesk.errors import InputError, NotFoundError
from bellowsdesk.ledger import Ledger, QuoteSummary


def test_a_quote_keeps_its_request_release_answer_and_pdf(ledger, url, issue, answer):
    pdf = bytes(range(256))
    request = {"z": "¼″", "a": [0.1, None]}
    now = datetime(2026, 3, 2, 22, 30, tzinfo=timezone(timedelta(hours=-5)))
    issued = issue(request=request, render=lambda *_: pdf, now=now)
    ledger.close()

    with Ledger.open(url) as reopened:
        stored = reopened.get("Q-2026-00001")
        assert reopened.pdf("Q-2026-00001") == pdf
    assert stored == issued
    assert (stored.revision, stored.release, stored.answer) == (1, "r1", answer())
    assert list(stored.request.items()) == list(request.items())
    assert stored.created.isoformat() == "2026-03-03T03:30:00+00:00"


def test_numbers_run_by_prefix_and_by_the_year_of_the_quote(issue, answer):
    new_year_in_utc = datetime(2027, 1, 1, 2, tzinfo=UTC)
    numbers = [
        issue().number,
        issue(answer(on=date(2027, 1, 1))).number,
        issue(answer(on=date(2026, 12, 31)), now=new_year_in_utc).number,
        issue(prefix="EU-Q").number,
    ]
    assert numbers == ["Q-2026-00001", "Q-2027-00001", "Q-2026-00002", "EU-Q-2026-00001"]


@pytest.mark.parametrize("prefix", ["", "../Q", "Q/", "Q 1", "-Q", "Q\n", "Q" * 21])
def test_a_prefix_that_cannot_be_in_a_file_name_is_refused(issue, prefix):
    with pytest.raises(InputError, match="quote_prefix"):
        issue(prefix=prefix)


def test_a_revision_has_the_same_number_and_leaves_the_first_intact(ledger, issue, answer):
    first = issue(answer(total="100.00"))
    second = issue(answer(total="120.00", on=date(2027, 1, 5)), revises=first.number)

    assert (second.number, second.revision) == ("Q-2026-00001", 2)
    assert ledger.get(first.number) == second
    assert ledger.get(first.number, 1).answer["totals"]["total"] == "100.00"
    assert ledger.pdf(first.number, 1) == b"Q-2026-00001/1"
    assert ledger.pdf(first.number) == b"Q-2026-00001/2"
    assert [(row.revision, row.total) for row in ledger.list()] == [(2, Decimal("120.00"))]
    assert issue().number == "Q-2026-00002"


def test_a_number_may_be_typed_in_lower_case(ledger, issue):
    issue()
    assert ledger.get(" q-2026-00001 ").number == "Q-2026-00001"
    assert issue(revises="q-2026-00001").number == "Q-2026-00001"


def test_what_was_never_issued_is_not_found(ledger, issue):
    issue()
    for number in ("Q-2026-00002", "", "%", "Q\x00", "\udcff"):
        for fetch in (ledger.get, ledger.pdf, lambda number: issue(revises=number)):
            with pytest.raises(NotFoundError, match="there is no quote"):
                fetch(number)
    for revision in (0, 2, 10**30):
        with pytest.raises(NotFoundError, match="its latest is 1"):
            ledger.pdf("Q-2026-00001", revision)


def test_a_failed_render_leaves_nothing_and_uses_no_number(ledger, issue):
    def fail(number, revision):
        raise RuntimeError("bad template")

    with pytest.raises(RuntimeError, match="bad template"):
        issue(render=fail)
    assert ledger.list() == []
    assert issue().number == "Q-2026-00001"

    with pytest.raises(RuntimeError):
        issue(render=fail, revises="Q-2026-00001")
    assert issue(revises="Q-2026-00001").revision == 2


def test_a_failed_render_never_frees_a_number_that_another_quote_has(issue):
    def overtaken(number, revision):
        assert issue().number == "Q-2026-00002"
        raise RuntimeError

    with pytest.raises(RuntimeError):
        issue(render=overtaken)
    assert issue().number == "Q-2026-00003"


def test_others_can_write_during_a_render_and_see_no_half_quote(ledger, other, issue):
    seen = []

    def render(number, revision):
        with other.begin():
            other.exec_driver_sql("UPDATE counters SET last_used = last_used")
        seen.append([row.revision for row in ledger.list()])
        return b"pdf"

    issue(render=render, revises=issue(render=render).number)
    assert seen == [[], [1]]


def test_an_overtaken_revision_is_rendered_again_under_its_true_number(ledger, issue):
    number = issue().number

    def render(number, revision):
        if revision == 2:
            issue(revises=number)
        return f"slow {revision}".encode()

    assert issue(revises=number, render=render).revision == 3
    assert [ledger.pdf(number, n) for n in (2, 3)] == [b"Q-2026-00001/2", b"slow 3"]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE revisions SET total = '1.00'",
        "DELETE FROM revisions",
        "INSERT OR REPLACE INTO revisions SELECT * FROM revisions",
        "UPDATE quotes SET number = 'Q-2026-00009'",
        "DELETE FROM quotes",
        "INSERT OR REPLACE INTO quotes SELECT 9, number, 1, updated, '' FROM quotes",
    ],
)
def test_the_database_itself_refuses_to_change_an_issued_quote(other, issue, statement):
    if "REPLACE" in statement and other.dialect.name == "postgresql":
        statement = f"TRUNCATE {statement.split()[4]} CASCADE"
    issue()
    with pytest.raises(IntegrityError, match="never changes"):
        other.exec_driver_sql(statement)


@pytest.mark.parametrize(
    ("lines", "outcome"),
    [
        (("quote", "quote"), "quote"),
        (("quote", "no_fit"), "quote"),
        (("quote", "review"), "review"),
        (("no_fit", "review"), "review"),
        (("no_fit", "no_fit"), "no_fit"),
    ],
)
def test_the_outcome_of_the_whole_quote(ledger, issue, answer, lines, outcome):
    issue(answer(outcomes=lines))
    assert ledger.list()[0].outcome == outcome


def test_a_summary_keeps_money_exact(ledger, issue, answer):
    now = datetime(2026, 3, 2, tzinfo=UTC)
    issue(answer(total=None), now=now)
    issue(answer(total="12345678901234567.10"), now=now)
    total, until = Decimal("12345678901234567.10"), date(2027, 4, 1)
    assert ledger.list() == [
        QuoteSummary("Q-2026-00002", 1, now, "Acme", "quote", "USD", total, until),
        QuoteSummary("Q-2026-00001", 1, now, "Acme", "quote", "USD", None, until),
    ]


def test_the_list_pages_from_the_last_issued_or_revised(ledger, issue):
    start = datetime(2026, 3, 2, tzinfo=UTC)
    for minute in range(4):
        issue(now=start + timedelta(minutes=minute))
    issue(revises="Q-2026-00002", now=start + timedelta(hours=1))
    pages = [[row.number[-1] for row in ledger.list(limit=3, offset=n)] for n in (0, 3, 6)]
    assert pages == [["2", "4", "3"], ["1"], []]


def test_search_ignores_case_and_accents_and_takes_text_as_text(ledger, issue, answer):
    lodz, percent, odd = "Łódź Ø25 <b>&", "100% O'Neil", "Müller\x00\ud800"
    for company in (lodz, percent, odd):
        issue(answer(company))
    expected = {
        "ŁÓDŹ": [lodz],
        "<b>& ø25": [lodz],
        "%": [percent],
        "o'neil": [percent],
        "q-2026-00002": [percent],
        "fc-1 po 77 buyer@ 100%": [percent],
        "muller": ["Müller\ufffd\ufffd"],
        "_": [],
        "łódź neil": [],
    }
    assert {words: [row.company for row in ledger.list(words)] for words in expected} == expected
    assert ledger.get("Q-2026-00003").answer["customer"]["company"] == odd


@pytest.mark.parametrize("given", [{"limit": -1}, {"offset": 10**30}, {"search": "a " * 251}])
def test_a_list_past_its_limits_is_refused(ledger, given):
    with pytest.raises(InputError, match=next(iter(given))):
        ledger.list(**given)
