"""Renders the pictures in the docs with LibreOffice. Run it with python/ and tests/ on PYTHONPATH."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageChops, ImageOps

from maintenance_tool import quote
from maintenance_tool._files.access import shipped
from maintenance_tool._reports.pdf import write_pdf
from support.rig import Rig

HERE = Path(__file__).parent


def page(pdf: Path, number: int, dots: int) -> Image.Image:
    options = ["-png", "-singlefile", "-r", str(dots), "-f", str(number), "-l", str(number)]
    subprocess.run(["pdftoppm", *options, pdf, pdf.with_suffix("")], check=True)
    return Image.open(pdf.with_suffix(".png")).convert("RGB")


def top_of(picture: Image.Image, share: float) -> Image.Image:
    top = picture.crop((0, 0, picture.width, int(picture.height * share)))
    return ImageOps.expand(top.crop(ImageChops.invert(top).getbbox()), 12, "white")


def side_by_side(pages: list[Image.Image]) -> Image.Image:
    framed = [ImageOps.expand(each, 3, "lightgrey") for each in pages]
    row = Image.new("RGB", (framed[0].width * len(framed), framed[0].height))
    for at, each in enumerate(framed):
        row.paste(each, (at * each.width, 0))
    return row


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
    folder = Path(name)
    quote(example="site", output=folder / "quote.xlsx")
    printed = write_pdf(folder / "quote.xlsx")
    office = Rig(shipped("MaintenanceTool.xlsm"), folder)
    try:
        office.backend.save_copy(str(folder / "study.pdf"))
    finally:
        office.close()
    pictures = {
        "quote-pages": side_by_side([page(printed, number, 90) for number in (1, 2)]),
        "dashboard": top_of(page(folder / "study.pdf", 2, 140), 0.68),
    }
    for title, picture in pictures.items():
        picture.save(HERE / f"{title}.png", optimize=True)
