"""One deal in Chromium, from the customer's mail to the order.

By hand, with 20% off the bellows: 250 FC-1 at 25.20, 25 FC-5 at 32.80, 10 FC-9 at 40.32 and
tooling at 850.00 make 8,373.20. Tax at 8.25% is 690.79, and the total is 9,063.99.
"""

import csv
import re
from decimal import Decimal
from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader
from standardwebhooks import Webhook

from carriers import png
from deals import attached, opened, outbox, receiving
from servers import wait_for

expect.set_options(timeout=60_000)
PASTED = """From: Ann Buyer <ann@acme.example>
Subject: Request for quotation

Please quote:

Part\tQty
FC-1\t10, 250
FC-5\t25
FC-9\t10
"""
ROWS = ["6300.00", "820.00", "403.20", "850.00"]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fetch(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=True).click()
    return download.value.path().read_bytes()


def draft_the_quote(page, drawing):
    page.get_by_label("Paste a customer's request").fill(PASTED)
    page.keyboard.press("Control+Enter")
    page.locator("#beside").wait_for()
    page.wait_for_load_state()
    page.get_by_label("Company").fill("Acme Ltd")
    press(page, "Add a charge")
    page.get_by_role("heading", name="Line 4").wait_for()
    page.locator('select[name="f.charge"]').select_option("TOOLING")
    expect(page.locator("#lines")).to_contain_text("$850.00")
    page.get_by_label("Attach files").set_input_files(drawing)
    press(page, "Keep")
    expect(page.locator("#papers")).to_contain_text("drawing.png")

    page.locator("#lines").get_by_role("link", name="FC-1").click()
    page.get_by_role("heading", name="Line 1").wait_for()
    page.get_by_text("Lead time, validity, tax").click()
    page.get_by_label("in percent").fill("8.25")
    page.get_by_label("Covering note").fill("Thank you for the drawing.")
    press(page, "Set for this quote")
    expect(page.locator("#summary")).to_contain_text("$3,013.68")  # 2,784.00 and its tax
    page.get_by_text("Discount the whole quote").click()
    page.get_by_label("Percent", exact=True).fill("20")
    page.get_by_label("Reason for the discount").fill("First order")
    press(page, "Set discount")
    expect(page.locator("#issue")).to_be_disabled()
    press(page, "Ask for approval")
    expect(page.locator("h1")).to_contain_text("approval", ignore_case=True)


def accept_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_label("250 at $25.20").check()
    expect(page.locator("#total")).to_contain_text("$9,063.99")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.get_by_label("Your name").fill("Ann Buyer")
    page.get_by_label("Order number (PO)").fill("4500-17")
    press(page, "Accept this quotation")
    expect(page.locator("#order")).to_contain_text("$9,063.99")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_pasted_request_becomes_an_order(desk, configure, site, browser, tmp_path):
    configure(public={"url": site})
    (drawing := tmp_path / "drawing.png").write_bytes(png(400, 300))
    sales = browser(site, "sales")
    sales.wait_for_load_state()
    draft_the_quote(sales, drawing)

    admin = browser(f"{site}/", "admin")
    admin.get_by_role("link", name="Waiting for me").click()
    admin.get_by_role("link", name="RFQ-1").click()
    expect(admin.locator("#approval")).to_contain_text("list price $31.50")
    press(admin, "Approve")
    expect(admin.locator("h1")).to_contain_text("Ready to issue")

    sales.reload()
    press(sales, "Issue")
    sales.get_by_role("link", name="Send by e-mail").click()
    sales.get_by_label("Copies").fill("bob@acme.example")
    sales.get_by_label("drawing.png").check()
    press(sales, "Send")
    sent = opened(desk, wait_for(lambda: outbox(desk, "quote"))[0])
    assert (sent["To"], sent["Cc"]) == ("ann@acme.example", "bob@acme.example")
    assert attached(sent)["drawing.png"] == drawing.read_bytes()
    link = re.search(r"http://\S+", sent.get_body("plain").get_content())[0]

    with receiving() as receiver:
        admin.get_by_role("link", name="Accounts").click()
        admin.get_by_role("link", name="Order webhook").click()
        admin.get_by_label("Address").fill(receiver.url)
        press(admin, "Save and show the secret")
        secret = admin.locator("#secret").inner_text()
        accept_on_a_phone(customer := browser(link))
        [(_, headers, body)] = wait_for(lambda: receiver.received)

    event = Webhook(secret).verify(body, headers)
    order = event["data"]
    assert (event["type"], order["po"]) == ("quote.won", "4500-17")
    assert [line["total"] for line in order["lines"]] == ROWS
    assert (order["totals"]["tax"], order["totals"]["total"]) == ("690.79", "9063.99")

    confirmation = fetch(customer, "Download the confirmation")
    text = PdfReader(BytesIO(confirmation)).pages[0].extract_text()
    for words in ("4500-17", "$6,300.00", "$820.00", "$403.20", "$850.00", "$690.79", "$9,063.99"):
        assert words in text
    assert list(attached(opened(desk, outbox(desk, "order")[0])).values()) == [confirmation]

    sales.goto(f"{site}/rfqs/1")
    rows = list(csv.DictReader(fetch(sales, "CSV").decode("utf-8-sig").splitlines()))
    assert [row["total"] for row in rows] == [*ROWS, "690.79"]
    assert sum(Decimal(row["total"]) for row in rows) == Decimal("9063.99")
    sales.goto(f"{site}/?q=4500-17")
    expect(sales.get_by_role("row", name="Acme Ltd")).to_contain_text("$9,063.99")
