"""A Wine prefix of our own. Wine 8 needs a few repairs to run numpy and calamine; none is made to the download."""

import json
import os
import select
import shutil
import subprocess
import time
from pathlib import Path
from zipfile import ZipFile

SECONDS = 900  # for any one program
HERE = Path(__file__).parent
CLSID = "{00024500-0000-0000-C000-000000000046}"
RECORDER = (  # each has a file of its own, as two may run at once
    "import os, pathlib, sys; note = pathlib.Path('C:/opened', os.urandom(8).hex()); "
    "note.write_text(sys.argv[1], 'utf-8'); note.rename(note.with_suffix('.path'))"
)


class Prefix:
    def __init__(self, folder):
        self.folder, self.c = folder, folder / "drive_c"
        self.environment = {
            "PATH": os.environ["PATH"], "HOME": str(folder), "LC_ALL": "C.UTF-8", "WINEPREFIX": str(folder),
            "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=;winemenubuilder.exe,wbemprox=d",
            **{name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")},
            "PYTHONHOME": r"C:\Other", "PYTHONPATH": r"C:\Other",  # as another Python may have left them
        }  # fmt: skip

    def run(self, *command, code=0, seconds=SECONDS):
        """A Windows program's output, or its errors where it should refuse."""
        return self._run("wine", *command, code=code, seconds=seconds)

    def _run(self, *command, code=0, seconds=SECONDS):
        """Python under Wine cannot print to a Linux file. Wine's services hold a pipe open, so its end never comes."""
        deadline, pipe = time.monotonic() + seconds, subprocess.PIPE
        with subprocess.Popen(
            list(map(str, command)), stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, env=self.environment,
            cwd=self.c if self.c.exists() else self.folder,
        ) as process:  # fmt: skip
            read = {process.stdout: b"", process.stderr: b""}
            pipes = set(read)
            try:
                while True:
                    assert time.monotonic() < deadline, f"{command} did not end in {seconds} seconds:\n{read}"
                    ended = process.poll() is not None
                    ready = select.select(pipes, (), (), 0 if ended else 0.05)[0]
                    for each in ready:
                        read[each] += (more := os.read(each.fileno(), 1 << 16))
                        pipes -= set() if more else {each}
                    if ended and not ready:
                        break
            finally:
                process.kill()
        printed, errors = (text.decode(errors="replace").replace("\r\n", "\n") for text in read.values())
        assert code in (None, process.returncode), f"{command} gave {process.returncode}:\n{printed}\n{errors}"
        return errors if code == 2 else printed

    def start(self, ucrt):
        self._run("wineserver", "--persistent")
        self.run("wineboot", "--init")
        self.set(r"HKCU\Software\Wine", "Version", "win10")
        self.set(r"HKCU\Software\Wine\Drivers", "Graphics", "null")
        self.stop()  # the desktop has chosen its driver already
        self._run("wineserver", "--persistent")
        system = self.c / "windows/system32"
        shutil.copy(ucrt, system)  # Wine's own lacks functions that numpy calls
        for program in ("python.exe", "pythonw.exe"):
            self.set(rf"HKCU\Software\Wine\AppDefaults\{program}\DllOverrides", "ucrtbase", "native")
        exports = self.folder / "bcryptprimitives.def"
        exports.write_text("LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        self._run("ld", "-m", "i386pep", "--shared", "-e", "0", exports, "-o", system / "bcryptprimitives.dll")
        self.run("start", "notepad")  # it keeps the desktop up; a program that starts as that closes gets no window
        self.home = next(path for path in (self.c / "users").iterdir() if path.name != "Public")
        for link in [path for path in self.home.iterdir() if path.is_symlink()]:  # Documents and others lead to HOME
            link.unlink()
            link.mkdir()

    def stop(self):
        """Ends the programs of this prefix, and no other."""
        self._run("wineserver", "--kill", code=None)
        self._run("wineserver", "--wait", code=None)

    def set(self, key, name, value):
        named = ("/v", name) if name else ("/ve",)
        self.run("reg", "add", key, *named, "/t", "REG_DWORD" if type(value) is int else "REG_SZ", "/d", value, "/f")

    def windows(self, path):
        """A path as Windows spells it."""
        inside = path.is_relative_to(self.c)
        return (f"C:/{path.relative_to(self.c)}" if inside else f"Z:{path}").replace("/", "\\")

    def linux(self, path):
        return self.c / path[3:].replace("\\", "/")

    def unpack(self, archive):
        """The zip. Its Python also runs the stand-in, and notes each file that is opened in a program's place."""
        with ZipFile(archive) as package:
            package.extractall(self.c / "Unpacked Łódź")
        self.unpacked = self.c / "Unpacked Łódź/MaintenanceTool"
        self.python = self.windows(self.unpacked / "runtime/python.exe")
        self.set(r"HKCR\Recorder\shell\open\command", "", f'"{self.python}" -c "{RECORDER}" "%1"')
        for ending in (".xlsx", ".xlsm", ".txt"):
            self.set(rf"HKCR\{ending}", "", "Recorder")

    def serve_stand_in(self):
        """It is started beforehand, because on a busy machine COM would not wait for it."""
        self.set(r"HKCR\Excel.Application\CLSID", "", CLSID)
        self.run("start", self.python, "-B", self.windows(HERE / "stand_in.py"), "serve", r"C:\ready")
        deadline = time.monotonic() + SECONDS
        while not (self.c / "ready").exists():
            assert time.monotonic() < deadline, "The stand-in did not start."
            time.sleep(0.2)

    def in_excel(self, *job):
        """The answer to each step of `stand_in.User`."""
        (self.c / "job.json").write_text(json.dumps(job))
        stand_in, seconds = self.windows(HERE / "stand_in.py"), SECONDS + 30 * len(job)
        self.run(self.python, "-B", stand_in, r"C:\job.json", r"C:\answers.json", seconds=seconds)
        return json.loads((self.c / "answers.json").read_text())
