"""A private LibreOffice that stays running, and the line to it."""

import json
import os
import signal
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

from maintenance_tool._reports.pdf import libreoffice


@cache
def uno_python():
    """A Python that can talk to LibreOffice, or None."""
    for python in ("/usr/bin/python3", sys.executable) if libreoffice() and os.name == "posix" else ():
        if os.path.exists(python) and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


class OfficeBackend:
    """The test engine's backend in LibreOffice: each method is one of uno_side.py."""

    def __init__(self, folder, *options):
        script = Path(__file__).with_name("uno_side.py")
        self.process = subprocess.Popen(
            [uno_python(), script, pipe_name(folder), *options],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # it outlives a kill of the tests, to close LibreOffice
        )

    def __getattr__(self, method):
        return partial(self.request, method)

    def request(self, *request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        assert "error" not in reply, reply["error"]
        return reply["value"]


def pipe_name(folder):
    return "mt" + "".join(filter(str.isalnum, str(folder)))[-40:]


def command_line(folder):
    """Starts LibreOffice with a profile of its own in this folder."""
    return [libreoffice(), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]


class RunningOffice:
    def __init__(self, folder):
        self.process = subprocess.Popen(
            [*command_line(folder), f"--accept=pipe,name={pipe_name(folder)};urp;"],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True,
        )  # fmt: skip
        self.backend = OfficeBackend(folder, "--owner")

    def close(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.backend.process.kill()
        self.process.wait()
        self.backend.process.communicate()
