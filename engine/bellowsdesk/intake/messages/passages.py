"""Everything in a parcel that may say something, as texts: subject, body, fields and files."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from bellowsdesk import files, schemas, sheets
from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.labels import ABOUT_RFQ, line_vocabulary
from bellowsdesk.intake.messages import attachments
from bellowsdesk.intake.messages.lexicon import MESSAGE, Lexicon
from bellowsdesk.intake.messages.limits import FILES, REQUEST_LINES, message_allowance
from bellowsdesk.intake.messages.mime import is_mail, open_mail
from bellowsdesk.intake.messages.parcel import MAX_FILES, Parcel
from bellowsdesk.intake.messages.records import Finding, Piece, Source, Statement
from bellowsdesk.intake.messages.subjects import FAMILY, split_limit
from bellowsdesk.intake.pdf_form import read_fields
from bellowsdesk.intake.rfq import as_form, read_rfq
from bellowsdesk.intake.spreadsheet import read_layout
from bellowsdesk.intake.words import as_text, fold, is_blank
from bellowsdesk.model.reading import Role, Stretch
from bellowsdesk.model.request import Json
from bellowsdesk.sheets.allowance import Allowance
from bellowsdesk.sheets.headings import IGNORE
from bellowsdesk.sheets.layout import find_table

MOST_CHARACTERS = 300_000
DEEPEST_FORWARD = 3
_PRINTED_ON_OUR_FORM = "Fill in what you know, each value with its unit"

# Form tools wrap names, as in fields[od] and data.od.
_WRAPPED = re.compile(
    r"(?:(?:data|fields?|form|form_?data|payload|values|customer|contact)[.\[]+)+([^.\[\]]+)\]*",
    re.I,
)


def check_webhook(document: Any, file: str, lexicon: Lexicon) -> Json:
    if problems := schemas.problems(document, __package__, "webhook.schema.json"):
        raise InputError(problems, file=file)
    for label in (*document["fields"].values(), *document.get("fixed", ())):
        lexicon.need(label, file)
    return {"fixed": {}, **document}


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass
class Passages:
    """`wordless` accounts for what has no text to read, such as a drawing or a logo.

    A file in one of our own formats has named its fields, so it comes with its `statements`.
    """

    lexicon: Lexicon
    seen_files: Set[str]
    is_logo: Callable[[str], bool]
    sources: list[Source] = field(default_factory=list)
    statements: dict[Source, list[Statement]] = field(default_factory=dict)
    wordless: list[Stretch] = field(default_factory=list)
    _room: int = MOST_CHARACTERS
    _allowance: Allowance = field(default_factory=message_allowance)
    # A sheet is first tried as one of ours. That is counted apart, or it would count twice.
    _for_trials: Allowance = field(default_factory=message_allowance)

    def add_parcel(
        self, parcel: Parcel, site: Json | None, within: str = "", depth: int = 0
    ) -> None:
        self._text(f"{within}subject", parcel.subject, "subject")
        self._text(f"{within}body", parcel.text.rstrip(), "body")
        self._text(f"{within}body, other version", parcel.other_text, "body")
        for fault in parcel.faults:
            self._note(f"{within}body", fault)
        self.add_fields(parcel.fields, site["fields"] if site else {}, within)
        for text, value in site["fixed"].items() if site else ():
            stated = {source.label.field for source in self.sources if source.label}
            if (label := self.lexicon.find(text)) and label.field not in stated:
                self.add_fields([(text, as_text(value))], {})
        if parcel.document:
            try:
                self._request("request", parcel.document)
            except InputError as error:
                self._note("request", f"The request could not be read: {_causes(error)}")
        for name, data in parcel.files[:MAX_FILES]:
            try:
                self._allowance.spend(FILES)
            except InputError as error:
                self._note(
                    within + name, f"The attachment {within}{name} {error}. The rest were not read."
                )
                break
            self._file(within + name, data, depth)
        if len(parcel.files) > MAX_FILES:
            self._note(
                "files", f"There are more than {MAX_FILES} files, and the rest were not read."
            )

    def add_fields(
        self, fields: Iterable[tuple[str, str]], mapping: Mapping[str, str], within: str = ""
    ) -> None:
        mapped = {fold(key): target for key, target in mapping.items()}
        for key, value in fields:
            last = wrapped[1] if (wrapped := _WRAPPED.fullmatch(key[:200])) else key
            name = mapped.get(fold(key)) or mapped.get(fold(last))
            if is_blank(value):
                continue
            label = self.lexicon.find(name or key[:200]) or self.lexicon.find(last[:200])
            if name == IGNORE:
                self._note(f"{within}field {key[:200]}", f"{key[:200]}: {value[:200]}", "harmless")
            elif label and label.field == MESSAGE:
                self._text(f"{within}field {key[:200]}", value, "body")
            elif source := self._text(
                f"{within}field {key[:200]}", f"{key[:200]}: {value}", "field"
            ):
                source.label, source.value_at = label, len(key[:200]) + 1

    def _text(self, name: str, text: str, kind: Any) -> Source | None:
        if len(text) > self._room:
            self._note(
                name,
                f"There are more than {MOST_CHARACTERS:,} characters, and the rest was not read.",
            )
        text = text[: self._room].replace("\r\n", "\n").replace("\r", "\n")
        self._room -= len(text)
        if not text.strip():
            return None
        self.sources.append(Source(name, text, kind))
        return self.sources[-1]

    def _note(self, source: str, text: str, role: Role = "unread") -> None:
        why = "A person has to look at it." if role == "unread" else ""
        self.wordless.append(Stretch(source, text, role, "\n", why=why, entry=text if why else ""))

    def _file(self, name: str, data: bytes, depth: int) -> None:
        if digest_of(data) in self.seen_files:
            self._note(name, f"The attachment {name} has come before.", "seen")
        elif attachments.picture_type(data) and self.is_logo(digest_of(data)):
            self._note(name, f"The picture {name} is a known logo.", "harmless")
        elif is_mail(data) and depth < DEEPEST_FORWARD:
            try:
                self.add_parcel(open_mail(data, (), self._allowance), None, f"{name}, ", depth + 1)
            except InputError as error:
                self._note(name, f"The attachment {name} could not be read: {_causes(error)}")
        else:
            try:
                self._document(name, data)
            except InputError as error:
                self._note(name, f"The attachment {name} could not be read: {_causes(error)}")

    def _document(self, name: str, data: bytes) -> None:
        if name.lower().endswith(".json"):
            return self._request(name, files.parse_json(data, name))
        if data.startswith(b"%PDF"):
            with suppress(InputError):
                fields, remarks = read_fields(data, name)
                self.add_fields(fields, {}, f"{name}, ")
                for remark in remarks:
                    self._note(name, remark)
                if any(key == FAMILY for key, _ in fields):
                    return None  # our own form, whose printed words ask for nothing
        is_ours = self._own_sheet(name, data)
        text = None if is_ours else attachments.text_of(name, data, self._allowance)
        if text and _PRINTED_ON_OUR_FORM in " ".join(text.text[:2_000].split()):
            raise InputError(
                "it is a form that was printed or flattened, and has no fields to read"
            )
        for sentence in text.unseen if text else ():
            self._note(name, f"{name}: {sentence}")
        self._text(name, text.text if text else "", "file")
        return None

    def _own_sheet(self, name: str, data: bytes) -> bool:
        """Read a sheet that has our headings, and nothing else in it, as `select` does."""
        if not sheets.is_spreadsheet(name, b""):
            return False
        families = self.lexicon.families
        try:
            grids = sheets.read_grids(data, name, allowance=self._for_trials)
            if len(grids) > 1:
                return False
            layout = find_table(grids, words := line_vocabulary(families, None), name)
            # Each row is a line to check, whether or not the sheet turns out to be ours.
            self._for_trials.spend(REQUEST_LINES, len(layout.rows))
            batch = read_layout(layout, words, name, families, lambda: self.lexicon.parts)
        except InputError:
            return False
        try:
            for sentence in attachments.text_of(name, data, self._allowance).unseen:
                self._note(name, f"{name}: {sentence}")
        except InputError as error:
            if error.problems[0].code == Code.TOO_LARGE:
                self._note(name, f"{name}: Only its cells were read, as {error}.")
        for text in (*map(str, batch.problems), *batch.notes):
            self._note(name, text)
        if len(batch.rfqs) > 1:
            self._note(name, f"{name} has rows for several customers or references.")
        self._text(name, "\n".join(batch.titles), "file")
        lines = [line for rfq in batch.rfqs for line in rfq["lines"]]
        self._request(name, batch.rfqs[0] | {"lines": lines, "omitted": []})
        return True

    def _request(self, name: str, document: Any) -> None:
        lines = document.get("lines") if isinstance(document, dict) else None
        try:
            self._allowance.spend(REQUEST_LINES, len(lines) if isinstance(lines, list) else 1)
        except InputError as error:
            raise InputError(f"it {error}") from None
        request = as_form(read_rfq(document, self.lexicon.families))
        header = request["customer"] | {key: request[key] for key in ABOUT_RFQ if key in request}
        self.add_fields(header.items(), {}, f"{name}, ")
        for text in request.get("omitted", ()):
            self._note(name, text)
        source, texts, at = Source(name, "", "file"), [], 0
        statements = self.statements[source] = []
        for number, line in enumerate(request["lines"], 1):
            for key, value in line.items():
                texts.append(text := f"{key}: {' '.join(as_text(value).split())}")
                statement = Statement(source, Piece(at, text), row=(name, number), line=number)
                subject, bound = split_limit(key)
                finding = Finding(
                    subject, value, statement, at + len(key) + 2, at + len(text), bound=bound
                )
                finding.labelled, finding.field = True, key
                statement.findings.append(finding)
                statements.append(statement)
                at += len(text) + 1
        source.text = "\n".join(texts)
        self.sources.append(source)


def _causes(error: InputError) -> str:
    return "; ".join(": ".join(filter(None, (p.place, p.cause))) for p in error.problems[:5])
