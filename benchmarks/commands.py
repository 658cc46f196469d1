"""Runs a command in this process."""

import contextlib
import io
import json

from maintenance_tool._cli import main


def tool(*arguments):
    """Its JSON; None where field gives no answer."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        code = main(list(map(str, arguments)))
    if code and arguments[0] != "field":  # a record may give no life
        raise SystemExit(err.getvalue())
    return None if code else json.loads(out.getvalue())
