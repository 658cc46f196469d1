import subprocess
import sys

from openpyxl import load_workbook
from openpyxl.drawing.image import Image as Picture
from PIL import Image

_RUN = """
import sys
from maintenance_tool._cli import main
assert main() == 0
print(*(name in sys.modules for name in ("numpy.f2py.crackfortran", "unittest", "PIL._imaging")))
"""


def loaded_by_a_quote(*options):
    command = [sys.executable, "-c", _RUN, "quote", "--example", "--set", "runs=0", *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1]


def test_seldom_used_modules_load_only_when_they_are_used(tool):
    assert loaded_by_a_quote() == "False False False"
    tool("templates", ".")
    book = load_workbook("quote-template.xlsx")
    Image.new("RGB", (200, 120), "red").save("logo.png")
    book.worksheets[0].add_image(Picture("logo.png"), "H1")
    book.save("ours.xlsx")
    assert loaded_by_a_quote("--template", "ours.xlsx", "-o", "logo.xlsx") == "False False True"
    assert len(load_workbook("logo.xlsx")["Quote"]._images) == 1
