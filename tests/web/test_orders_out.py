"""Sending, confirming and exporting, and the webhook, through the pages and the API."""

import html
import json
import re

from standardwebhooks import Webhook

from bellowsdesk.desk.pdf_process import PdfProcess
from bellowsdesk.desk.uploads import Upload
from deals import attached, opened, outbox, quote, receiving
from servers import wait_for

PO = {"heading": "PO", "field": "po"}


def test_a_quote_is_sent_and_its_order_handed_on(desk, client, sign_in, bearer, monkeypatch):
    monkeypatch.setattr(PdfProcess, "pdf", lambda *_: b"%PDF-")
    enquiry, sales, admin = quote(desk), bearer(), bearer("admin")
    kept = desk.rfqs().attach(enquiry.id, Upload("drawing.pdf", b"drawing"))
    path, csrf = f"/rfqs/{enquiry.id}", sign_in("admin").csrf

    page = client.get(f"{path}/send").text
    assert "Dear Ann Buyer," in page
    form = {k: html.unescape(v) for k, v in re.findall(r'name="([\w.]+)"[^>]*value="(.*?)"', page)}
    form |= {"copies": "bob@acme.example", "message": "Hello"}
    for _ in range(2):
        posted = client.post(f"{path}/send", data=form, files={"uploads": ("more.txt", b"more")})
        assert posted.status_code == 303
    draft = client.get(f"/api{path}/send", headers=sales).json()
    assert [file["id"] for file in draft["attachable"]] == [kept.id]
    body = {"files": [kept.id], "uploads": [{"name": "more.txt", "content": "bW9yZQ=="}]}
    assert client.post(f"/api{path}/send", json=body, headers=sales).json()["state"] == "kept"
    files = {f"{enquiry.name}.pdf": b"%PDF-", "drawing.pdf": b"drawing", "more.txt": b"more"}
    assert [attached(opened(desk, item)) for item in outbox(desk, "quote")] == [files] * 2
    assert "copies to bob@acme.example" in client.get(f"/mail/{outbox(desk, 'quote')[0].id}").text

    with receiving() as receiver:
        page = client.post("/accounts/webhook", data={"csrf": csrf, "url": receiver.url}).text
        secret = re.search(r"whsec_[^<]+", page)[0]
        assert secret not in client.get("/accounts/webhook").text
        changed = client.put("/api/order-webhook", json={"url": receiver.url}, headers=admin)
        assert changed.json()["secret"] == secret
        assert secret not in client.get("/api/order-webhook", headers=admin).text
        number = desk.rfqs().won(enquiry.id, po="PO-9").order_number
        [(_, headers, posted)] = wait_for(lambda: receiver.received)
        assert client.delete("/api/order-webhook", headers=admin).json()["url"] == ""
    api = f"/api/orders/{number}"
    assert Webhook(secret).verify(posted, headers)["data"] == client.get(api, headers=sales).json()
    id = outbox(desk, "webhook")[0].id
    listed, shown = client.get("/mail?box=outgoing").text, client.get(f"/mail/{id}").text
    assert ("Webhook to 127.0.0.1" in listed, "270.63" in shown) == (True, True)
    assert "hush" not in listed + shown
    assert client.get(f"/mail/{id}/file").content == posted

    assert client.get(f"/rfqs/{number}/order.pdf").content == b"%PDF-"
    assert client.get(f"{api}/confirmation", headers=sales).content == b"%PDF-"
    (desk.home / "order-formats.json").write_text('{"ours": {"columns": []}}')
    assert "format=csv" in client.get(path).text
    (desk.home / "order-formats.json").write_text(json.dumps({"ours": {"columns": [PO]}}))
    assert "format=ours" in client.get(path).text
    sheet = client.get(f"{path}/order.csv?format=odoo").text
    assert sheet.startswith("id,partner_id")
    assert client.get(f"{api}/export?format=odoo", headers=sales).text == sheet
    assert client.post(f"/rfqs/{number}/order/send", data={"csrf": csrf}).status_code == 303
    assert client.post(f"{api}/send", headers=sales).status_code == 200
    assert len(outbox(desk, "order")) == 2
