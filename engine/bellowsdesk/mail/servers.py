"""Talk to the mail servers, always over TLS with the certificate checked."""

import imaplib
import os
import smtplib
import ssl
from base64 import b64encode
from contextlib import closing, suppress
from typing import TYPE_CHECKING

from bellowsdesk.desk import Desk
from bellowsdesk.desk.messages.queue import UndeliverableError
from bellowsdesk.desk.outbox import sender_address
from bellowsdesk.errors import BellowsdeskError
from bellowsdesk.model.settings import MailServer, Settings

if TYPE_CHECKING:
    from imap_tools import BaseMailBox

_TIMEOUT = 30
_GO_ON, _SIGNED_IN = 334, 235


def send(settings: Settings, to: str, mail: bytes, *others: str) -> dict[str, BellowsdeskError]:
    """Of several recipients, return those who were refused. The rest have the mail."""
    server = settings.mail.smtp
    if not server:
        raise BellowsdeskError(
            "settings.json has no mail.smtp; add the mail server that sends your mail"
        )
    try:
        with closing(_smtp(server)) as smtp:
            if server.user:
                _sign_in_to_smtp(smtp, server.user, _password("SMTP"))
            refused = smtp.sendmail(sender_address(settings), [to, *others], mail)
            with suppress(OSError):  # the mail has been taken, however the goodbye goes
                smtp.quit()
    except smtplib.SMTPRecipientsRefused as error:
        if not others:
            raise _refusal(*error.recipients[to]) from None
        # A server that hangs up halfway has taken it for nobody, not even those it said yes to.
        last = list(error.recipients.values())[-1]
        refused = dict.fromkeys((to, *others), last) | error.recipients
    except smtplib.SMTPSenderRefused as error:
        advice = f" to the sender {error.sender}; check mail.from and mail.smtp in settings.json"
        raise _refusal(error.smtp_code, error.smtp_error, advice) from None
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        raise BellowsdeskError(
            f"the mail server {server.host} did not take it: {error}. "
            "Check mail.smtp in settings.json, and the password in BELLOWSDESK_SMTP_PASSWORD"
        ) from None
    return {address: _refusal(*reply) for address, reply in refused.items()}


def _refusal(code: int, said: bytes | str, advice: str = "") -> BellowsdeskError:
    text = said.decode(errors="replace") if isinstance(said, bytes) else said
    return (UndeliverableError if code >= 500 else BellowsdeskError)(
        f"the mail server said {code} {text}{advice}"
    )


def _smtp(server: MailServer) -> smtplib.SMTP:
    tls = ssl.create_default_context(cafile=server.ca_file)
    if server.security == "tls":
        return smtplib.SMTP_SSL(server.host, server.port or 465, timeout=_TIMEOUT, context=tls)
    smtp = smtplib.SMTP(server.host, server.port or 587, timeout=_TIMEOUT)
    try:
        smtp.starttls(context=tls)
    except BaseException:
        smtp.close()
        raise
    return smtp


def _sign_in_to_smtp(smtp: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        smtp.login(user, password)
        return
    # smtplib would encode them as ASCII.
    smtp.ehlo_or_helo_if_needed()
    offered = smtp.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        way, answers = "PLAIN", [_plain(user, password)]
    elif "LOGIN" in offered:
        way, answers = "LOGIN", [_utf8(user), _utf8(password)]
    else:
        raise smtplib.SMTPNotSupportedError("it has no sign-in for a password that is not ASCII")
    code, said = smtp.docmd("AUTH", way)
    for answer in answers:
        if code == _GO_ON:
            code, said = smtp.docmd(b64encode(answer).decode())
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, said)


def fetch(desk: Desk) -> int:
    """Store each mail in the folder, and only then move it out. Return how many were new.

    Whether a mail has been read says nothing, since a person may have opened it first.
    """
    from imap_tools import ImapToolsError, MailBox, MailBoxStartTls

    from bellowsdesk.mail.folder import Folder

    server = desk.typed_settings.mail.imap
    if not server:
        raise BellowsdeskError(
            "settings.json has no mail.imap; add the mailbox that requests come to"
        )
    kind, port = (MailBox, 993) if server.security != "starttls" else (MailBoxStartTls, 143)
    try:
        tls = ssl.create_default_context(cafile=server.ca_file)
        box = kind(server.host, server.port or port, timeout=_TIMEOUT, ssl_context=tls)
        try:
            _sign_in_to_imap(box, server.user, _password("IMAP"))
            return Folder(box, server, desk.reception).take_all()
        finally:
            with suppress(OSError, imaplib.IMAP4.error):
                box.client.logout()
    except (OSError, imaplib.IMAP4.error, ImapToolsError) as error:
        raise BellowsdeskError(
            f"the mailbox at {server.host} could not be read: {error}. "
            "Check mail.imap in settings.json, and the password in BELLOWSDESK_IMAP_PASSWORD"
        ) from None


def _sign_in_to_imap(box: "BaseMailBox", user: str, password: str) -> None:
    if (user + password).isascii():
        box.login(user, password, initial_folder=None)
    else:  # LOGIN takes only ASCII
        box.client.authenticate("PLAIN", lambda _: _plain(user, password))


def _password(protocol: str) -> str:
    return os.environ.get(f"BELLOWSDESK_{protocol}_PASSWORD", "")


def _plain(user: str, password: str) -> bytes:
    """The credentials as RFC 4616 has them."""
    return b"\0" + _utf8(user) + b"\0" + _utf8(password)


def _utf8(text: str) -> bytes:
    """Bytes of the environment that were not UTF-8 go out as they came."""
    return text.encode(errors="surrogateescape")
