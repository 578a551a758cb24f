"""A small quote whose sums can be done by hand, and a receiver of webhooks on loopback."""

import threading
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from bellowsdesk.model.people import Actor, operator

ADMIN = operator("ada")
ENGINEER = Actor("eve", frozenset({"engineer"}))
BUYER = {"company": "Acme Ltd", "name": "Ann Buyer", "email": "ann@acme.example"}


def quote(desk, customer=BUYER, **terms):
    """Line 1 is 2 at 90.00 or 5 at 80.10, line 2 is 35.00, and line 3, optional, is 60.00.

    The tax is 8.25%, and the minimum order 250.00.
    """
    rfqs = desk.rfqs(ADMIN)
    lines = [
        {"part": "FC-1", "quantities": [2, 5], "customer_part": "AC-77"},
        {"family": "other", "description": "Wooden crate", "quantities": [1]},
        {"family": "other", "charge": "LEAK-REPORT", "quantities": [1], "optional": True},
    ]
    id = rfqs.new({"customer": customer, "lines": lines}).id
    rfqs.price(id, 1, {2: "90", 5: "80.10"}, "agreed")
    rfqs.price(id, 2, {1: "35"}, "agreed")
    rfqs.lead_time(id, 1, 14)
    if rfqs.terms(id, {"tax_percent": "8.25"} | terms).state == "approval":
        rfqs.approve(id)
    rfqs.issue(id)
    return rfqs.get(id)


def win(desk, customer=BUYER, **how):
    enquiry = desk.rfqs(ADMIN).won(quote(desk, customer).id, **{"po": "PO-9"} | how)
    return desk.orders.get(enquiry.id)


def outbox(desk, kind):
    """Oldest first."""
    return [each for each in reversed(desk.reception.page("outgoing")) if each.kind == kind]


def opened(desk, item):
    return message_from_bytes(desk.reception.raw(item.id), policy=policy.default)


def attached(mail):
    return {part.get_filename(): part.get_payload(decode=True) for part in mail.iter_attachments()}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.received.append((self.path, dict(self.headers), body))
        reply = server.replies.pop(0) if server.replies else 204
        with suppress(OSError):
            if reply == "trickle":
                self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
                while not server.let_go.wait(0.02):
                    self.wfile.write(b"x")
                return
            if reply == "stall":
                server.let_go.wait()
            self.send_response(204 if reply == "stall" else reply)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def receiving(tls=None):
    """It gives its `replies` in turn, and then 204. A slow one lasts until `let_go` is set."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.received, server.replies, server.let_go = [], [], threading.Event()
        server.url = f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}/in?token=hush"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.let_go.set()
            server.shutdown()
