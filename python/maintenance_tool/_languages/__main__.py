"""Update every catalogue from the source, start those that are named, and list what is left to translate."""

from __future__ import annotations

import argparse
import sys

from babel import localedata

from maintenance_tool._errors import InputError
from maintenance_tool._files.access import write_whole
from maintenance_tool._languages import ENGLISH, FOLDER, languages
from maintenance_tool._languages.upkeep import extract, faults, updated


def main() -> int:
    """The exit code is 1 while any entry needs work."""
    parser = argparse.ArgumentParser("python -m maintenance_tool._languages", description=__doc__)
    parser.add_argument("new", nargs="*", metavar="CODE", help="a language to start, such as fr")
    new = parser.parse_args().new
    for code in new:
        if not (code.isalpha() and code.islower() and localedata.exists(code)):
            parser.error(f'"{code}" is not the code of a language. Give one such as fr, without a country.')
    try:
        templates, left = extract(), []
        for code in sorted({*languages(), *new} - {ENGLISH}):
            path = FOLDER / f"{code}.po"
            write_whole(path, updated(path, templates))
            left += [f"{path.name}: {fault}" for fault in faults(path, templates)]
    except InputError as error:
        parser.error(str(error))
    print("\n".join(left) or f"Every catalogue has all {len(templates):,} messages.")
    return int(bool(left))


if __name__ == "__main__":
    sys.exit(main())
