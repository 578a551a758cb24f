"""A customer's contacts and terms, and their import. The limit on a clerk's discounts is 15%."""

from decimal import Decimal

import pytest

from bellowsdesk.desk.customers import spreadsheet
from bellowsdesk.desk.messages.policy_facts import facts_of
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import InputError, NotFoundError
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Customer
from bellowsdesk.sheets import write_sheet
from helpers import rfq

pytestmark = pytest.mark.usefixtures("quick")

CLERK = Actor("clerk", frozenset(["sales"]))
COMPANY = "Example Instruments"
LIST = """Our customers

Customer;Contact person;E-Mail;Street;City;Discount (%);VAT rate;Currency;Payment terms;Sales area
Example Instruments;Purchasing;buyer@example.com;1 Mill Lane;Exampleton;7,5 %;0;eur;Net 60;North
EXAMPLE instruments;Design office;design@example.com;;;;;;;North
Example Valves;;;;;;;;;South
"""


@pytest.fixture
def known(desk):
    desk.customers.import_file(Upload("list.csv", LIST.encode()))
    return desk.customers


def take(desk, text, **options):
    return desk.customers.import_file(Upload("list.csv", text.encode()), actor=CLERK, **options)


def names(record):
    return [each.name for each in record.all_contacts]


def test_rows_of_one_company_are_its_contacts_and_a_second_import_changes_nothing(desk):
    done = take(desk, LIST)
    assert (done.added, done.changed) == (2, 0)
    assert "'Sales area'" in done.notes[-1]
    record = desk.customers.get(COMPANY)
    assert names(record) == ["Purchasing", "Design office"]
    assert (record.discount_percent, record.tax_percent) == (Decimal("7.5"), 0)
    assert (record.currency, record.terms) == ("EUR", "Net 60")
    assert record.address == "1 Mill Lane\nExampleton"
    assert take(desk, LIST).unchanged == 2


def test_a_company_is_not_taken_for_the_source_of_the_table(desk):
    done = take(desk, "Company;Contact\nAcme;Ann\nSource Technologies;Bob\nSource: our books\n")
    assert done.added == 2 and "Source: our books" in done.notes[0]


def test_a_workbook_fills_in_known_contacts_and_a_blank_cell_changes_nothing(known):
    rows = [(COMPANY, "DESIGN@example.com", 5550100, "n/a"), (COMPANY, "new@example.com", None, 19)]
    book = write_sheet(("Name", "Email", "Phone", "Tax"), rows, "xlsx", "Customers")
    with pytest.raises(InputError, match="no column of companies"):
        known.import_file(Upload("list.xlsx", book))
    assert known.import_file(Upload("list.xlsx", book), mapping={"Name": "company"}).changed == 1
    record = known.get(COMPANY)
    assert [each.phone for each in record.all_contacts] == ["", "5550100", ""]
    assert (record.tax_percent, record.terms) == (19, "Net 60")


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("B,,15.01,", "row 3: only an admin"),
        ("B,,lots,", "row 3, discount: "),
        ("B,buyer at b,,", "row 3, email: "),
        ("B,,,XYZ", "row 3, currency: the price book has no rate"),
        (",b@example.com,,", "row 3, company: is needed"),
        ("a,,14,", "row 3, discount: differs from row 2"),
        ("B,,,,stray", "row 3: 'stray' is in a column with no heading"),
    ],
)
def test_one_faulty_row_is_named_and_stops_the_whole_import(desk, row, fault):
    sound = "Company,E-mail,Discount,Currency\nA,a@example.com,15,USD\n"
    with pytest.raises(InputError) as refusal:
        take(desk, f"{sound}{row}\n")
    assert str(refusal.value).startswith(f"list.csv: {fault}")
    assert desk.customers.page() == []
    assert take(desk, sound).added == 1


def test_the_limit_on_rows(desk, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 2)
    assert take(desk, "Company\nAlpha\nBeta\n").added == 2
    with pytest.raises(InputError, match="2 rows at most"):
        take(desk, "Company\nAlpha\nBeta\nGamma\n")


def test_the_limit_on_contacts(known):
    people = [{"name": f"Buyer {number}"} for number in range(101)]
    assert len(known.update(COMPANY, {"contacts": people[:100]}).contacts) == 100
    with pytest.raises(InputError, match="may have 100"):
        known.update(COMPANY, {"contacts": people})


def test_the_released_ways_of_saving_keep_the_newer_fields(known, run):
    known.save(Customer(COMPANY, "Stores"), "5")
    run("customer", "set", COMPANY, "--phone", "555")
    record = known.get(COMPANY)
    assert names(record) == ["Stores", "Design office"]
    assert (record.discount_percent, record.tax_percent, record.currency) == (5, 0, "EUR")


def test_the_next_contact_takes_the_place_of_the_main_one(known, run):
    run("customer", "add-contact", COMPANY, "--name", "Stores")
    run("customer", "remove-contact", COMPANY, 1)
    assert names(known.get(COMPANY)) == ["Design office", "Stores"]
    assert "design@example.com" in run("customer", "show", COMPANY).stdout
    run("customer", "remove-contact", COMPANY, 3, status=2)


def test_a_draft_is_addressed_to_the_chosen_contact(desk, known):
    rfqs = desk.rfqs()
    customer = rfqs.use_contact(rfqs.new().id, COMPANY, 2).request["customer"]
    assert (customer["name"], customer["email"]) == ("Design office", "design@example.com")
    for number in (0, 3):
        with pytest.raises(NotFoundError):
            rfqs.use_contact(1, COMPANY, number)


@pytest.mark.parametrize(("sender", "doubted"), [("design", False), ("stranger", True)])
def test_a_discount_belongs_to_every_contact(desk, known, real_release, sender, doubted):
    customer = {"company": COMPANY, "email": f"{sender}@example.com"}
    worked = desk.rfqs().work_out(desk.rfqs().new(rfq({"part": "FC-1"}, customer=customer)))
    assert facts_of("mail", worked, real_release, known).discount_by_name_only is doubted
