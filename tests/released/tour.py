"""Use the released home through each door, and keep what comes back. It must run on ba2e311 too."""

import asyncio
import json

import httpx

import bellowsdesk
from bellowsdesk.web.app import create_app
from helpers import mail, rfq
from released.home import FACTS, run_json

# The members of Desk that the released manual named. It says that programs must not use the rest.
DESK = {
    *("read", "select", "quote", "rate", "shell", "fatigue", "drawing", "drawings", "form"),
    *("quotes", "get_quote", "replay", "backup", "restore", "upgrade", "close"),
    *("catalog", "rfqs", "inbox", "customers", "accounts"),
}
SWITCH = {"od": "1/4 in", "compression": "0.1 in"}
FIRST, FORMED, COUPLING, DECIDED = (f"Q-2026-0000{n}" for n in (1, 2, 3, 4))
_KINDS = {str: "text", bool: "yes/no", int: "number", float: "number"}


def keys(document, path=""):
    """Each path in a JSON document, alone and with the kind of its value."""
    found = {path} - {""}
    if isinstance(document, dict):
        return found.union(*(keys(v, f"{path}.{k}".lstrip(".")) for k, v in document.items()))
    if isinstance(document, list):
        return found.union(*(keys(item, f"{path}[]") for item in document))
    return found if document is None else {path, f"{path}: {_KINDS[type(document)]}"}


def _example(desk, name):
    return json.loads((desk.home / "examples" / f"{name}.json").read_bytes())


def _shell(desk):
    line = _example(desk, "valve-fatigue")
    del line["load_cases"]
    return line | {"compression": "1 mm"}


def _change_the_draft(desk):
    """So that a diff has a row and a rule to show, and the check a finding."""
    for name, old, new in (
        ("catalog/electroformed/prices.csv", "FC-1,25,36.90", "FC-1,25,41.00"),
        ("rules/pricebook.json", '"validity_days": 45', '"validity_days": 60'),
    ):
        path = desk.home / name
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def objects(desk):
    """What a program gets from `Desk`, by the expression that gives it."""
    rfqs, examples = desk.rfqs(), desk.home / "examples"
    try:
        desk.get_quote("Q-2026-09999")
    except bellowsdesk.InputError as error:
        refusal = error
    return {
        "Desk.catalog": desk.catalog,
        "Desk.inbox": desk.inbox,
        "Desk.customers": desk.customers,
        "Desk.accounts": desk.accounts,
        "Desk.rfqs()": rfqs,
        "Answer": desk.select(rfq(SWITCH), top=1),
        "Desk.select(no fit)": desk.select(examples / "no-fit.json", top=1),
        "Desk.replay()": desk.replay(FORMED),
        "Quote": desk.get_quote(FIRST),
        "Rating": desk.rate(examples / "rate-design.json"),
        "InputError": refusal,
        "Desk.read()": desk.read(examples / "several-lines.csv"),
        "Desk.quotes()": desk.quotes(),
        "Desk.drawings()": desk.drawings(FIRST, ["svg"]),
        "Desk.rfqs().get()": rfqs.get(DECIDED),
        "Desk.rfqs().work_out()": rfqs.work_out(rfqs.get("RFQ-6")),
        "Desk.rfqs().log()": rfqs.log(DECIDED),
        "Desk.rfqs().revisions()": rfqs.revisions(FIRST),
        "Desk.inbox.overview()": desk.inbox.overview(36_500),
        "Desk.customers.get()": desk.customers.get("Example Laboratory"),
        "Desk.accounts.all()": desk.accounts.all(),
        "Desk.accounts.tokens()": desk.accounts.tokens(),
        "Desk.catalog.published()": desk.catalog.published(),
        "Desk.catalog.history()": desk.catalog.history(),
        "Desk.catalog.tables.rows()": desk.catalog.tables.rows("electroformed/stock"),
    }


def changing_objects(desk):
    """The same for a changed draft. Their JSON is what both the commands and the API give."""
    _change_the_draft(desk)
    return {
        "Desk.catalog.diff()": desk.catalog.diff(),
        "Desk.catalog.check()": desk.catalog.check(),
        "Desk.catalog.impact()": desk.catalog.impact(),
    }


def command_outputs(desk, out):
    examples = desk.home / "examples"
    (out / "shell.json").write_text(json.dumps(_shell(desk)))
    (out / "switch.json").write_text(json.dumps(rfq(SWITCH)))
    (out / "held.eml").write_bytes(mail("Quantities: 10\nOD: 1/4 in\nIt must be painted blue."))
    prices = desk.home / "catalog/electroformed/prices.csv"
    asked = {
        "select, electroformed": ["select", examples / "guide-example.json", "--top", 1],
        "select, formed": ["select", examples / "beam-pipe.json", "--top", 1],
        "select, coupling": ["select", examples / "servo-coupling.json", "--top", 1],
        "select, no fit": ["select", examples / "no-fit.json", "--top", 1],
        "quote": ["quote", out / "switch.json", "--out", out],
        "rate": ["rate", examples / "rate-design.json"],
        "shell": ["shell", out / "shell.json"],
        "fatigue": ["fatigue", examples / "valve-fatigue.json"],
        "drawing": ["drawing", FIRST, "--format", "svg", "--out", out],
        "list": ["list"],
        "show": ["show", FIRST],
        "reprint": ["reprint", FIRST, "--out", out],
        "replay": ["replay", FIRST],
        "inbox": ["inbox"],
        "inbox --export": ["inbox", "--export", out / "inbox.csv"],
        "overview": ["overview", "--days", 36_500],
        "rfq show": ["rfq", "show", "RFQ-6"],
        "rfq history": ["rfq", "history", FIRST],
        "customer list": ["customer", "list"],
        "mail read": ["mail", "read", out / "held.eml"],
        "mail list": ["mail", "list"],
        "mail outbox": ["mail", "outbox"],
        "catalog diff": ["catalog", "diff"],
        "catalog import": ["catalog", "import", prices, "--table", "electroformed/prices"],
        "catalog history": ["catalog", "history"],
        "upgrade": ["upgrade"],
    }
    found = {name: run_json(desk.home, *words) for name, words in asked.items()}
    return found | {"a refused command": run_json(desk.home, "show", "Q-2026-09999", status=2)}


def api_answers(desk):
    asked = [
        ("GET /health", None),
        ("POST /api/select?top=1", rfq(SWITCH)),
        ("POST /api/rate", _example(desk, "rate-design")),
        ("POST /api/shell", _shell(desk)),
        ("POST /api/fatigue", _example(desk, "valve-fatigue")),
        ("GET /api/quotes", None),
        (f"GET /api/quotes/{FIRST}", None),
        ("GET /api/rfqs", None),
        ("POST /api/rfqs", rfq(SWITCH)),
        ("GET /api/rfqs/6", None),
        (f"GET /api/rfqs/{FIRST}/history", None),
        (f"POST /api/rfqs/{DECIDED}/won", None),
        ("GET /api/customers", None),
        ("PUT /api/customers", {"company": "Example Valves", "discount_percent": 3}),
        ("GET /api/overview?days=36500", None),
        ("POST /api/webhook", {"company": "Example Valves"}),
        ("GET /api/catalog", None),
        ("GET /api/catalog/tables/electroformed/stock", None),
        ("GET /api/catalog/diff", None),
        ("POST /api/catalog/rollback", {}),
    ]

    async def ask():
        async with httpx.AsyncClient(
            transport=httpx.ASGITransport(create_app(desk)),
            base_url="http://localhost",
            headers={"Authorization": f"Bearer {FACTS['token']}"},
            trust_env=False,
        ) as client:
            found = {
                route: _json(await client.request(*route.split(), json=body))
                for route, body in asked
            }
            return found | {"a refused call": (await client.post("/api/select", json={})).json()}

    found = asyncio.run(ask())
    # Of a request's schema, the promise is its fields. What is said of each one may change.
    for family in found["GET /api/catalog"]["families"].values():
        family["request"] = {"properties": dict.fromkeys(family["request"]["properties"])}
    return found


def take(home, out):
    """Return the objects, and the JSON documents, by name. The home is changed."""
    with bellowsdesk.Desk(home) as desk:
        things, changed = objects(desk), changing_objects(desk)
        documents = {f"{name}.to_json()": each.to_json() for name, each in changed.items()}
        return things | changed, documents | command_outputs(desk, out) | api_answers(desk)


def _json(response):
    assert response.is_success, response.text
    return response.json()
