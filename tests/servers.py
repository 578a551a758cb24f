"""Real servers on loopback, for tests and benchmarks."""

import os
import re
import secrets
import shutil
import socket
import ssl
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from pathlib import Path

import psycopg
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

MAIL_PASSWORD = "for-the-test-mailbox"
IS_ROOT = os.geteuid() == 0


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def command(home, *words):
    return [sys.executable, "-m", "bellowsdesk", "--home", str(home), *map(str, words)]


@contextmanager
def serving(home, first_run=False, flags=(), **options):
    """Yield the desk's address, or on a first run the link that sets it up."""
    with subprocess.Popen(
        command(home, "serve", "--port", 0, *flags), stdout=subprocess.PIPE, text=True, **options
    ) as server:
        try:
            said = [server.stdout.readline() for _ in range(1 + first_run)]
            yield re.search(r"http\S+", said[-1])[0]
        finally:
            server.terminate()


@contextmanager
def _running(words, ready, **options):
    with subprocess.Popen(words, **options) as server:

        def is_up():
            assert server.poll() is None, f"{words[0]} stopped"
            with suppress(OSError, psycopg.OperationalError):
                ready().close()
                return True

        try:
            wait_for(is_up)
            yield
        finally:
            server.send_signal(2)


def _program(name, *folders):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)]))
    assert found, f"these tests need {name}; see scripts/apt-dev.txt"
    return found


@contextmanager
def postgres():
    """Yield the URL of a new server, without a database's name."""
    folders, port = sorted(Path("/usr/lib/postgresql").glob("*/bin")), free_port()
    with tempfile.TemporaryDirectory() as folder:
        # PostgreSQL will not run as root.
        options = {"cwd": folder, "stdout": subprocess.DEVNULL} | (
            {"user": "postgres"} if IS_ROOT else {}
        )
        if IS_ROOT:
            shutil.chown(folder, "postgres")
        init = [
            _program("initdb", *folders),
            "-D",
            "data",
            "-U",
            "desk",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run(init, check=True, **options)
        start = [
            _program("postgres", *folders),
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            str(port),
            "-k",
            "",
            "--log-min-messages=panic",
        ]
        url = f"postgresql://desk@127.0.0.1:{port}"
        with _running(start, lambda: psycopg.connect(f"{url}/postgres"), **options):
            yield url


def new_database(server):
    name = f"desk_{secrets.token_hex(6)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


def _certificate(folder):
    """Write an authority, and the key and certificate that it gives loopback."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(Path(folder, "ca.pem"))
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        Path(folder, "key.pem")
    )
    return str(Path(folder, "ca.pem")), str(Path(folder, "key.pem"))


class Smtp:
    """A mail server that insists on STARTTLS and a password, and can be stopped and started.

    It is `without` the named ways to sign in. `refuses` has its reply to a sender or a recipient.
    """

    def __init__(self, folder, password=MAIL_PASSWORD, without=()):
        authority, key = _certificate(folder)
        self.settings = {
            "host": "127.0.0.1",
            "port": free_port(),
            "user": "desk",
            "ca_file": authority,
        }
        self.received, self.refuses, self._controller = [], {}, None
        self._password, self._without = password, without
        self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self._tls.load_cert_chain(key)

    def start(self):
        self._controller = Controller(
            self,
            "127.0.0.1",
            self.settings["port"],
            server_hostname="localhost",
            ready_timeout=60,
            tls_context=self._tls,
            require_starttls=True,
            auth_required=True,
            auth_exclude_mechanism=self._without,
            authenticator=lambda *given: AuthResult(
                success=given[-1].password == self._password.encode(), handled=False
            ),
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    async def handle_MAIL(self, server, session, envelope, address, options):
        if refusal := self.refuses.get(address):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if refusal := self.refuses.get(envelope.rcpt_tos[0]):
            return refusal
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


_DOVECOT = """
base_dir = {folder}/run
state_dir = {folder}/run
log_path = {folder}/log
listen = 127.0.0.1
protocols = imap
ssl = required
ssl_cert = <{key}
ssl_key = <{key}
mail_location = maildir:{folder}/mail/%u
default_login_user = {user}
default_internal_user = {user}
default_internal_group = {group}
first_valid_uid = 1
auth_failure_delay = 0
passdb {{
  driver = static
  args = password={password}
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail/%u
}}
service anvil {{
  chroot =
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = 0
  }}
  inet_listener imaps {{
    port = {port}
  }}
}}
"""


@contextmanager
def dovecot(more="", password=MAIL_PASSWORD):
    """Yield the settings of a new IMAP server, with `more` in its configuration.

    Any user may sign in, and each has a mailbox of their own.
    """
    import grp
    import pwd

    account, port = pwd.getpwnam("nobody") if IS_ROOT else pwd.getpwuid(os.getuid()), free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.chown(folder, account.pw_uid)
        authority, key = _certificate(folder)
        names = {"folder": folder, "key": key, "port": port, "password": password}
        names |= {"user": account.pw_name, "group": grp.getgrgid(account.pw_gid).gr_name}
        (file := Path(folder, "dovecot.conf")).write_text(_DOVECOT.format(**names) + more, "utf-8")
        with _running(
            [_program("dovecot", "/usr/sbin"), "-F", "-c", file],
            lambda: socket.create_connection(("127.0.0.1", port)),
        ):
            yield {"host": "127.0.0.1", "port": port, "user": "rfq", "ca_file": authority}
