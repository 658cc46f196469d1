"""How often a quote's 90% cost covers a new site, from simulated work orders through field and the library.

Each record is simulated many times. Each time, the quote's covered cost is set against a plain simulation of new sites.
"""

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
from commands import tool

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.new_sites import Fleet, diverts, priced, sorter  # noqa: E402

RECORDS = {
    "alike-111": Fleet(diverts(22), 17),
    "alike-22": Fleet(diverts(4), 18),
    "alike-5": Fleet(diverts(2), 8),
    "apart-120": Fleet(diverts(23), 17, 0.3),
    "apart-606": Fleet(diverts(116), 17, 0.3),
    "apart-50": Fleet(diverts(10), 17, 0.3),
    "apart-8-sites": Fleet(diverts(60), 8, 0.3),
    "apart-4-sites": Fleet(diverts(120), 4, 0.3),
    "sorter-half-shared": Fleet(sorter(1), 17, 0.3, 0.5),
}


def row(name, fleet, repeats):
    costs = fleet.new_site_costs(np.random.default_rng(0), 20_000)
    quotes = [each for seed in range(1000, 1000 + repeats) if (each := priced(tool, fleet, seed, costs))]
    about = f"| `{name}` | {len(fleet.parts)} | {fleet.sites} | {fleet.spread:g} |"
    if not quotes:
        return f"{about} | 0 | | | |"
    renewals, cover, loss, stated, thin = np.array(quotes).T
    return (
        f"{about} {renewals.mean():.0f} | {len(quotes)} | {thin.mean():.0%} | "
        f"{cover.mean():.1%} ± {100 * cover.std() / cover.size**0.5:.1f} | {loss.mean():.1%}, {stated.mean():.1%} |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", nargs="*", default=list(RECORDS), help=f"of {', '.join(RECORDS)}")
    parser.add_argument("--repeats", type=int, default=100)
    options = parser.parse_args()
    print(
        "| Record | Parts | Sites | Spread | Renewals | Quoted | Called too thin | Cover | Loss: true, stated |\n"
        + "|---" * 9
        + "|"
    )
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in options.records:
            print(row(name, RECORDS[name], options.repeats), flush=True)
