"""The quick look may pass only what jsonschema passes."""

import copy
import json
import random
from decimal import Decimal

import pytest

from bellowsdesk import schemas
from bellowsdesk.quick_schema import surely_meets
from helpers import ROOT

SERVER = {"host": "mail.example.com", "port": 993, "user": "rfq", "security": "tls"}
SETTINGS = {"mail": {"imap": SERVER}, "public": {"url": ""}, "work": {"message_seconds": 60}}
ODD = [None, True, 0, -1, 1, 100, 70000, Decimal("0.5"), 1.0, "", "x", "USD", "2026-02-30", [], {}]


def places(document):
    for key in list(document) if isinstance(document, dict) else range(len(document)):
        yield document, key
        if isinstance(document[key], dict | list):
            yield from places(document[key])


@pytest.mark.parametrize(
    ("file", "more", "schema"),
    [
        ("data/settings.json", SETTINGS, ("bellowsdesk.desk", "settings.schema.json")),
        ("rules/pricebook.json", {}, ("bellowsdesk.pricing", "pricebook.schema.json")),
    ],
)
def test_it_is_sure_of_the_starter_files_and_never_of_a_faulty_one(file, more, schema):
    sound = json.loads((ROOT / file).read_bytes(), parse_float=Decimal) | more
    validator, chance, refused = schemas._validator(*schema), random.Random(1), 0
    assert surely_meets(sound, validator.schema, schemas.FORMATS)
    for _ in range(600):
        holder, key = chance.choice(list(places(changed := copy.deepcopy(sound))))
        how = chance.random()
        if how < 0.15:
            del holder[key]
        else:
            holder["unknown" if how < 0.25 and isinstance(key, str) else key] = chance.choice(ODD)
        if not validator.is_valid(changed):
            refused += 1
            assert not surely_meets(changed, validator.schema, schemas.FORMATS), changed
    assert refused > 300


def test_it_is_not_sure_of_a_keyword_that_it_does_not_know():
    assert not surely_meets([1, 1], {"uniqueItems": True}, {})
