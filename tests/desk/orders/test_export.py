"""An order as CSV, and the order commands."""

import csv
import io
import json
from decimal import Decimal

import pytest

from bellowsdesk.errors import InputError
from bellowsdesk.schemas import _schema
from deals import BUYER, win

pytestmark = pytest.mark.usefixtures("quick")


def rows(desk, order, format):
    text = desk.orders.export(order.number, format).data.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


@pytest.mark.parametrize(
    ("quantities", "amounts"),
    [
        ({}, ["180.00", "35.00", "35.00", "20.63"]),
        # 8.25% of 495.50 is 40.87875.
        ({1: 5, 3: 1}, ["400.50", "35.00", "60.00", "40.88"]),
    ],
)
def test_the_rows_of_every_preset_add_up_to_the_order(desk, quantities, amounts):
    order = win(desk, quantities=quantities)
    assert sum(map(Decimal, amounts)) == order.totals.total
    assert [row["total"] for row in rows(desk, order, "csv")] == amounts
    for format, count, price in (
        ("odoo", "order_line/product_uom_qty", "order_line/price_unit"),
        ("erpnext", "items.qty", "items.rate"),
    ):
        found = rows(desk, order, format)
        assert [str(int(row[count]) * Decimal(row[price])) for row in found] == amounts


def test_an_erp_gets_the_orders_own_columns_on_the_first_row_only(desk, clock):
    first, *further = [list(row.values()) for row in rows(desk, win(desk), "erpnext")]
    assert first[:6] == ["Acme Ltd", "2027-03-01", "PO-9", "2027-03-15", "USD", "FC-1"]
    assert first[6].endswith("Customer's part AC-77")
    assert further == [
        [""] * 5 + ["Wooden crate", "Wooden crate", "1", "35.00"],
        [""] * 5 + ["MINIMUM-ORDER", "Minimum-order charge", "1", "35.00"],
        [""] * 5 + ["TAX", "Sales tax (8.25%)", "1", "20.63"],
    ]


def test_a_customers_text_is_never_a_formula(desk):
    order = win(desk, BUYER | {"company": '+Müller, "Söhne"'}, po="=1+1")
    row = rows(desk, order, "odoo")[0]
    assert (row["partner_id"], row["client_order_ref"]) == ('\'+Müller, "Söhne"', "'=1+1")


def test_an_owner_copies_the_presets_and_changes_them(desk, run, edit):
    order = win(desk)
    run("order", "formats", "--out", desk.home / "order-formats.json")
    edit("order-formats.json", '"tax_row": true', '"tax_row": false')
    assert [row["items.item_code"] for row in rows(desk, order, "erpnext")][-1] == "MINIMUM-ORDER"
    columns = [{"heading": "Art", "field": "part"}, {"heading": "Lager", "text": "Nord"}]
    edit("order-formats.json", {"ours": {"columns": columns}})
    assert rows(desk, order, "ours")[0] == {"Art": "FC-1", "Lager": "Nord"}
    with pytest.raises(InputError, match="csv, odoo, erpnext, ours, not 'sap'"):
        desk.orders.export(order.number, "sap")
    edit("order-formats.json", '"part"', '"prat"')
    with pytest.raises(InputError, match=r"order-formats\.json.*field"):
        desk.orders.export(order.number, "ours")


def test_every_field_that_a_format_may_name_has_a_value(desk, edit):
    format = _schema("bellowsdesk.desk.orders", "order-formats.schema.json")["additionalProperties"]
    fields = format["properties"]["columns"]["items"]["properties"]["field"]["enum"]
    edit("order-formats.json", {"all": {"columns": [{"heading": f, "field": f} for f in fields]}})
    assert [row["order_total"] for row in rows(desk, win(desk), "all")] == ["270.63"] * 4


def test_the_commands_show_export_confirm_and_send(desk, run, tmp_path):
    order = win(desk)
    shown = json.loads(run("order", "show", order.quote, "--json").stdout)
    line = [shown["lines"][0][key] for key in ("part", "quantity", "unit", "total")]
    assert (shown["po"], line) == ("PO-9", ["FC-1", 2, "90.00", "180.00"])
    assert shown["totals"]["total"] == "270.63"
    assert "270.63" in run("order", "show", order.number).stdout
    run("order", "export", order.quote, "--format", "odoo", "--out", tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_text().startswith("id,partner_id,date_order,")
    run("order", "confirmation", order.quote, "--out", tmp_path)
    assert (tmp_path / f"{order.number}.pdf").read_bytes() == b"%PDF-"
    assert "to ann@acme.example: kept" in run("order", "send", order.quote).stdout
    desk.rfqs().reopen(order.quote)
    assert "Cancelled" in run("order", "show", order.number).stdout
    assert "cancelled" in run("order", "export", order.number, status=2).stderr
