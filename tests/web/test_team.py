"""The team's pages and routes, and switching the product on the public form."""

import pytest
from playwright.sync_api import expect

from bellowsdesk.model.people import Actor
from helpers import rfq

CUSTOMERS = b"""Company,Contact,E-mail,Tax
Example Instruments,Purchasing,buyer@example.com,0
Example Instruments,Design office,design@example.com,
"""


@pytest.fixture
def asked(desk):
    """A draft whose price waits for approval."""
    rfqs = desk.rfqs(Actor("sales", frozenset(["sales"])))
    id = rfqs.new(rfq({"part": "FC-1"})).id
    rfqs.price(id, 1, {10: "30"}, "To match an offer")
    return rfqs.submit(id).id


def test_an_admin_imports_customers_refuses_a_price_and_passes_it_on(
    desk, asked, site, browser, tmp_path
):
    (file := tmp_path / "customers.csv").write_bytes(CUSTOMERS)
    page = browser(f"{site}/customers", "admin")
    page.get_by_text("Import from a spreadsheet").click()
    page.get_by_label("Spreadsheet").set_input_files(file)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("1 added")).to_be_visible()
    page.goto(f"{site}/customers/edit?company=Example+Instruments")
    page.get_by_label("Name of person 3").fill("Stores")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("and 2 more")).to_be_visible()
    assert desk.customers.get("Example Instruments").tax_percent == 0

    page.goto(f"{site}/password")
    page.get_by_label("E-mail").fill("admin@seller.example")
    page.get_by_role("button", name="Save the address").click()
    expect(page.get_by_text("It is saved")).to_be_visible()

    page.goto(site)
    page.get_by_role("link", name="Waiting for me 1").click()
    page.get_by_role("link", name=f"RFQ-{asked}").click()
    expect(page.get_by_role("row", name="before any discount")).to_contain_text("$40.50")
    page.get_by_role("button", name="Design office").click()
    expect(page.locator("[name='c.email']")).to_have_value("design@example.com")
    page.get_by_label("Why you refuse").fill("Below cost")
    page.get_by_role("button", name="Refuse").click()
    expect(page.locator("#refusal")).to_contain_text("Below cost")
    page.get_by_label("Owner").select_option("engineer")
    with page.expect_navigation():
        page.get_by_role("button", name="Assign").click()
    assert desk.rfqs().get(asked).owner == "engineer"


def test_switching_the_product_keeps_what_was_typed_and_sends_only_what_is_shown(
    configure, site, browser, tmp_path
):
    configure(public={"form": True})
    (file := tmp_path / "ends.dxf").write_bytes(b"0\nSECTION")
    page = browser(f"{site}/request")

    def switch(family):
        page.locator(f"[data-product={family}]").click()
        return page.evaluate(
            "Object.fromEntries([...new FormData(document.forms[0])]"
            ".map(([name, value]) => [name, value.name ?? value])"
            ".filter(([name, value]) => value && name != 'csrf'))"
        )

    shared = {"f.quantities": "10", "f.od_max": "1 in", "email": "buyer@customer.example"}
    for name, text in (shared | {"f.external_pressure": "5 psi"}).items():
        page.locator(f"[name='{name}']").fill(text)
    page.locator("[name=units]").select_option("inch")
    page.get_by_label("Drawings").set_input_files(file)
    shared |= {"units": "inch", "files": "ends.dxf"}

    assert switch("coupling") == shared | {"family": "coupling"}
    page.get_by_label("Peak torque").fill("2 Nm")
    page.get_by_label("Quantities").fill("20")
    shared["f.quantities"] = "20"
    back = {"family": "electroformed", "f.external_pressure": "5 psi"}
    assert switch("electroformed") == shared | back
    assert switch("coupling") == shared | {"family": "coupling", "f.peak_torque": "2 Nm"}


def test_the_api_and_the_commands_do_the_same(asked, client, bearer, run):
    admin, path = bearer("admin"), f"/api/rfqs/{asked}"

    def waiting(person):
        found = client.get(f"/api/rfqs?view=waiting&person={person}", headers=admin)
        return [each["id"] for each in found.json()["rfqs"]]

    assert (waiting("admin"), waiting("sales")) == ([asked], [])
    assert client.post(f"{path}/refuse", json={"reason": "No"}, headers=admin).status_code == 200
    assert client.post(f"{path}/assign", json={"owner": "admin"}, headers=admin).status_code == 200
    assert (waiting("admin"), waiting("sales")) == ([asked], [])
    assert "owner is sales" in run("rfq", "assign", asked, "sales").stdout
    assert "Draft" in run("rfq", "refuse", asked, "--reason", "Still no").stdout
    assert f"RFQ-{asked}" in run("inbox", "--view", "mine", "--person", "sales").stdout

    assert client.post("/api/customers/import", content=CUSTOMERS, headers=admin).json()["added"]
    change = {"company": "Example Instruments", "discount_percent": 5}
    saved = client.put("/api/customers", json=change, headers=admin).json()
    assert (saved["tax_percent"], saved["contacts"][0]["name"]) == ("0", "Design office")
    chosen = {"company": "Example Instruments", "contact": 2}
    state = client.post(f"{path}/contact", json=chosen, headers=admin).json()
    assert state["request"]["customer"]["email"] == "design@example.com"
