"""The public page, the webhook, and the quote's link."""

import re

import pytest
from playwright.sync_api import expect

from bellowsdesk.errors import ConflictError, NotFoundError
from helpers import rfq
from servers import wait_for

POSTED = {
    "your-email": "buyer@customer.example",
    "qty": "10",
    "fields[od]": "1/4 in",
    "Compression (in)": "0.1",
    "submit": "Send",
}


def settled(desk, count):
    wait_for(
        lambda: (
            [item.state != "pending" for item in desk.reception.page("incoming")] == [True] * count
        )
    )
    return desk.reception.page("incoming")[::-1]


def test_a_customer_asks_gets_a_quote_and_accepts_it(desk, real_prices, configure, site, browser):
    page = browser(f"{site}/request")
    expect(page.get_by_text("There is no such page")).to_be_visible()
    configure(public={"url": site, "form": True})
    page.reload()
    for label, text in {
        "Quantities": "10",
        "Maximum outside diameter": "0.25",
        "E-mail": "buyer@customer.example",
    }.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("Compression", exact=True).fill("0.1 in")
    page.get_by_role("button", name="Send").click()
    expect(page.get_by_role("alert")).to_contain_text(
        "Maximum outside diameter: '0.25' has no unit"
    )
    page.get_by_label("Units for numbers without a unit").select_option("inch")
    page.get_by_role("button", name="Send").click()
    expect(page.get_by_text("We have received your request")).to_be_visible()

    assert settled(desk, 1)[0].state == "answered"
    page.goto(
        re.search(r"http\S+", desk.reception.unpack(desk.reception.page("outgoing")[0].id).text)[0]
    )
    assert "$40.50" in page.content()
    assert "List price" not in page.content()
    page.get_by_label("Your name").fill("Purchasing")
    page.get_by_role("button", name="Accept").click()
    expect(page.get_by_text("has been accepted")).to_be_visible()
    assert desk.rfqs().get(1).state == "won"


def test_the_desk_sees_a_drawing_and_prose_beside_what_was_read(
    desk, configure, site, browser, tmp_path
):
    configure(public={"form": True})
    (file := tmp_path / "ends <b>.dxf").write_bytes(b"0\nSECTION")
    page = browser(f"{site}/request")
    for label, text in {
        "Quantities": "10",
        "Maximum outside diameter": "6.35 mm",
        "E-mail": "buyer@customer.example",
    }.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("Drawings").set_input_files(file)
    page.get_by_role("button", name="Send").click()
    settled(desk, 1)
    page = browser(f"{site}/rfqs/1", "sales")
    expect(page.get_by_text("This text was not understood")).to_be_visible()
    expect(page.get_by_role("button", name="Issue", exact=True)).to_be_disabled()
    with page.expect_download() as download:
        page.get_by_role("link", name="ends <b>.dxf").click()
    assert download.value.path().read_bytes() == b"0\nSECTION"
    page.get_by_role("button", name="I have dealt with").click()
    expect(page.locator("h1")).to_contain_text("Ready to issue")


def test_the_public_page_limits_its_rate_and_passes_over_robots(desk, configure, client, sign_in):
    configure(public={"form": True, "most_an_hour": 3})
    form = {
        "csrf": sign_in("nobody").csrf,
        "email": "buyer@customer.example",
        "f.quantities": "10",
        "f.part": "FC-1",
    }
    sent = [form, form, form | {"homepage": "spam"}, form | {"f.part": "FC-2"}]
    assert [client.post("/request", data=each).status_code for each in sent] == [303, 303, 303, 429]
    assert [item.state for item in settled(desk, 2)] == ["held", "ignored"]


def test_the_webhook_takes_three_encodings_and_each_post_once(desk, real_prices, client, bearer):
    token = bearer("webhook")
    address = f"/api/webhook?token={token['Authorization'].split()[1]}"
    posts = [
        {"json": {"data": POSTED}},
        {"data": POSTED | {"qty": "11"}},
        {"data": POSTED | {"qty": "12"}, "files": {"file": ("", b"")}},
        {"json": rfq({"part": "FC-2"}, customer={"email": "buyer@customer.example"})},
        {"data": POSTED | {"your-message": "It gets autoclaved.", "shaft.diameter": "6 mm"}},
    ]
    for repeated in (False, True):
        assert [client.post(address, **post).json()["duplicate"] for post in posts] == [
            repeated
        ] * 5
    items = settled(desk, 5)
    assert [item.state for item in items] == ["answered"] * 4 + ["held"]
    assert items[-1].details["unread"] == ["It gets autoclaved.", "shaft.diameter: 6 mm"]
    assert client.get("/api/quotes", headers=token).status_code == 403
    assert (
        client.post(
            f"/api/webhook?token={bearer('admin')['Authorization'].split()[1]}", data=POSTED
        ).status_code
        == 401
    )


def test_a_link_accepts_only_the_revision_that_was_seen(desk):
    number = desk.quote(rfq({"part": "FC-1"})).number
    link = desk.rfqs().get(number).link
    desk.quote(rfq({"part": "FC-2"}), revises=number)
    with pytest.raises(ConflictError):
        desk.links.accept(link, 1, "Purchasing", "")
    with pytest.raises(NotFoundError):
        desk.links.open(link[:-1])
    desk.links.accept(link, 2, "Purchasing", "PO 7")
    said = desk.reception.page("incoming")[0].reason
    assert said.startswith("By Purchasing, revision 2,") and said.endswith("number is PO 7.")
