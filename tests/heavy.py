"""The real process that answers messages, in which a mail's subject makes the work go wrong.

Real heavy inputs are refused as they are found, so they would not stay heavy.
"""

import os
import re
import subprocess
import sys
import time

from bellowsdesk.desk.messages import reply_child
from bellowsdesk.desk.messages.auto_reply import AutoReply
from bellowsdesk.desk.outbox import Outbox
from bellowsdesk.desk.pdf_process import PdfProcess

_SERVE, _ANSWER = reply_child.serve, AutoReply.answer
_HOLD = "import time; kept = b'x' * {} * 10**6; time.sleep(120)"


def serve(folder, parent):
    AutoReply.answer, PdfProcess.pdf = _answer, lambda *_: b"%PDF-"
    _SERVE(folder, parent)


def _answer(reply):
    folder = reply.home.folder
    (folder / f"{reply.item.id}.pid").write_text(str(os.getpid()))
    match reply.item.subject.split():
        case ["Endless"]:  # and no other thread of the process runs meanwhile
            re.match("(a+)+b", "a" * 34)
        case ["Until", file]:
            while not (folder / file).exists():
                time.sleep(0.02)
        case ["Take", megabytes]:
            _kept = b"x" * int(megabytes) * 10**6
            time.sleep(0.5)
        case ["Helper", megabytes]:
            helper = subprocess.Popen([sys.executable, "-c", _HOLD.format(megabytes)])
            (folder / "helper.pid").write_text(str(helper.pid))
            helper.wait()
        case ["Midway"] if not (folder / "mended").exists():
            Outbox.write = lambda *_: time.sleep(120)  # the quote is written, but not committed
        case ["Die"]:
            os._exit(1)
        case ["Bug"]:
            raise KeyError("lost")
    _ANSWER(reply)
