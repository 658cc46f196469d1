"""The README and the docs as web pages that open from the disk."""

from __future__ import annotations

import html
import re
import shutil
from pathlib import Path

_STYLE = (
    "body{font:16px/1.5 'Segoe UI',sans-serif;max-width:60em;margin:2em auto;padding:0 1em;color:#222}"
    "table{border-collapse:collapse}td,th{border-bottom:1px solid #ccc;padding:.3em .8em;text-align:left}"
    "pre{background:#f3f3f3;padding:.8em;overflow:auto}img{max-width:100%}"
)


def write_manual(root: Path, folder: Path) -> None:
    """Pages keep their places, so the links between them hold."""
    from markdown_it import MarkdownIt

    shutil.copytree(root / "docs/pictures", folder / "docs/pictures", ignore=shutil.ignore_patterns("*.py", "__*"))
    for notebook in root.glob("docs/*.ipynb"):
        shutil.copy(notebook, folder / "docs")
    for page in (root / "README.md", *root.glob("docs/**/*.md")):
        text = page.read_text("utf-8")
        body = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
        body = re.sub(r'(href="[^":]*)\.md(?=[#"])', r"\1.html", body)
        body = re.sub(r"<(h[23])>(.*)</\1>", _with_anchor, body)
        title = html.escape(text.partition("\n")[0].lstrip("# "))
        head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        target = folder / page.relative_to(root).with_suffix(".html")
        target.parent.mkdir(exist_ok=True)
        target.write_text(f"{head}\n{body}", "utf-8")


def _with_anchor(heading: re.Match[str]) -> str:
    anchor = re.sub(r"<[^>]*>|&\w+;|[^\w -]", "", heading[2]).lower().replace(" ", "-")
    return f'<{heading[1]} id="{anchor}">{heading[2]}</{heading[1]}>'
