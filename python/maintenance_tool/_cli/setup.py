"""The command `setup`."""

from __future__ import annotations

import argparse

from maintenance_tool.excel._installation import Computer, set_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(arguments: argparse.Namespace) -> int:
    """Install the add-in and record this interpreter."""
    done = set_up(Computer.this())
    print(*done or ["Nothing needed changing."], 'Restart Excel, then run "maintenance-tool doctor".', sep="\n")
    return 0
