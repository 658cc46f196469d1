"""Follows the tutorial in LibreOffice, and renders its pictures. Run it with python/ and tests/ on PYTHONPATH."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageChops, ImageOps

from maintenance_tool._files.access import shipped
from maintenance_tool._reports.pdf import write_pdf
from maintenance_tool.excel._macro_workbook import EMPTY_WORKBOOK
from support.manual import follow, tutorial_steps
from support.rig import Rig

HERE = Path(__file__).parent
# By step and button: the picture, and the share of the printed Dashboard that it shows.
DASHBOARDS = {(3, "Calculate"): ("dashboard", 0.6), (4, "Supplier's view"): ("suppliers-view", 0.447)}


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


def save(picture: Image.Image, title: str) -> None:
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(HERE / f"{title}.png", optimize=True)


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
    folder = Path(name)
    office = Rig(shipped(EMPTY_WORKBOOK), folder)
    try:
        office.excel["mt.folder"] = name
        for number, step in tutorial_steps().items():
            for caption in follow(step, office.excel):
                if (number, caption) in DASHBOARDS:
                    title, share = DASHBOARDS[number, caption]
                    office.backend.calculate()
                    office.backend.save_copy(str(folder / "study.pdf"))
                    save(top_of(page(folder / "study.pdf", 2, 130), share), title)
    finally:
        office.close()
    printed = write_pdf(next(folder.glob("Quote*.xlsx")))
    save(side_by_side([page(printed, number, 90) for number in (1, 2)]), "quote-pages")
