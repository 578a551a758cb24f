"""A post whose Content-Type or size is at fault gets one clear line from each door."""

import html

BODY = b'--b\r\nContent-Disposition: form-data; name="name"\r\n\r\nAnn\r\n--b--\r\n'
PARTS, FORM = "multipart/form-data", "application/x-www-form-urlencoded"
MALFORMED, NO_BOUNDARY = "has a malformed Content-Type header", "does not have the boundary"


def test_each_door_names_the_fault(client, bearer, configure):
    configure(public={"form": True})
    token = bearer()
    cases = [
        ("/api/webhook", f"{PARTS}; boundary=b; a*", BODY, 422, MALFORMED),
        ("/api/webhook", f"{PARTS}; {'(' * 2_000}", BODY, 422, MALFORMED),
        ("/api/webhook", PARTS, BODY, 422, NO_BOUNDARY),
        ("/api/webhook", f"{PARTS}; boundary=c", BODY, 422, NO_BOUNDARY),
        ("/api/webhook", FORM, b"a=1&" * 1_001, 422, "may have 1,000 fields"),
        ("/api/rfqs/paste", "application/json; a*", b"{}", 422, "Field required"),
    ]
    for page in ("/request", "/sign-in"):
        cases += [
            (page, f"{PARTS}; boundary=b; charset=undefined", BODY, 400, "charset 'undefined'"),
            (page, f"{PARTS}; boundary=b; charset=utf7", BODY, 400, "send the form as UTF-8"),
            (page, f"{PARTS}; boundary=b; charset=latin-1", BODY, 403, "out of date"),
            (page, f"{PARTS}; boundary*", BODY, 400, "Missing boundary"),
            (page, FORM, b"a=1&" * 1_000, 403, "out of date"),
            (page, FORM, b"a=1&" * 1_001, 400, "Too many fields"),
        ]
    for path, kind, body, status, cause in cases:
        response = client.post(path, content=body, headers=token | {"Content-Type": kind})
        assert (response.status_code, cause in html.unescape(response.text)) == (status, True), kind
