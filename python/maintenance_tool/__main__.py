"""`python -m maintenance_tool` is the command line."""

from maintenance_tool._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
