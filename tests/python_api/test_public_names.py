"""Every public name has a docstring with an example that runs, and a type checker can see it."""

import ast
import dataclasses
import doctest
import inspect
import os
import re
import subprocess
import sys
import typing
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import maintenance_tool
from maintenance_tool.excel import udfs
from maintenance_tool.excel._functions import all_functions
from support.engine import windows_udfs

UNIT = re.compile(r"\b(units?|hours|months|days|a year|currency|money|fraction|share|a number of|in the same)\b")
WITHOUT_FIGURES = {"Answer", "Answer.summary", "Answer.charts", "Answer.copy", "InputError", "NoAnswerError"}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("maintenance_tool")


def classes_in(annotation):
    if isinstance(annotation, type) and not typing.get_args(annotation):
        yield from [annotation] * is_ours(annotation)
    for inner in typing.get_args(annotation):
        yield from classes_in(inner)


def returned_classes(function):
    annotation = function.__annotations__.get("return", "None")
    names = re.findall(r"\w+", annotation) if isinstance(annotation, str) else []
    return [each for name in names for each in classes_in(function.__globals__.get(name))]


def public_things():
    """The exported names, the methods and properties of our classes, and the classes that any of them returns."""
    waiting = [(name, getattr(module, name)) for module in (maintenance_tool, udfs) for name in module.__all__]
    found = {}
    while waiting:
        name, thing = waiting.pop(0)
        if any(thing is other for other in found.values()):
            continue
        found[name] = thing
        if not isinstance(thing, type):
            waiting += [(each.__name__, each) for each in returned_classes(getattr(thing, "fget", thing))]
            continue
        for owner in filter(is_ours, thing.__mro__):
            for member, value in vars(owner).items():
                value = getattr(value, "func", value)  # of a cached property
                inherits = not getattr(value, "__doc__", "") and any(hasattr(b, member) for b in owner.__bases__)
                if member[0] != "_" and isinstance(value, property | type(is_ours)) and not inherits:
                    waiting.append((f"{owner.__name__}.{member}", value))
    return found


PUBLIC = public_things()


def named_in_docstring(thing):
    if dataclasses.is_dataclass(thing):
        return [field.name for field in dataclasses.fields(thing) if field.name[0] != "_"]
    function = thing.__init__ if isinstance(thing, type) else thing
    return [name for name in inspect.signature(function).parameters if name != "self"] if is_ours(function) else []


def test_the_search_reaches_methods_and_what_is_returned():
    assert {"Lifetime.cdf", "Answer.tables", "BestAge", "WeibullFit.intervals", "HazardFit", "MT_TRMC"} <= set(PUBLIC)
    assert sorted(maintenance_tool.__all__) == sorted(maintenance_tool._HOMES)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_their_units_and_an_example_that_runs(name, tmp_path, monkeypatch):
    text = inspect.cleandoc(PUBLIC[name].__doc__ or "")
    words = text.partition("Example:")[0]
    for parameter in named_in_docstring(PUBLIC[name]):
        assert re.search(rf"^ +\**{parameter}: \S", words, re.MULTILINE), f"{parameter} is not described"
    assert name in WITHOUT_FIGURES or UNIT.search(" ".join(words.split())), "no unit is given"

    test = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert any(example.want for example in test.examples), "no example shows a result"
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    report = []
    failed = doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed
    pyplot.close("all")
    assert not failed, "".join(report)


def test_the_function_wizard_gets_the_short_help_alone():
    on_windows = windows_udfs()[1]
    for function in all_functions():
        told = getattr(on_windows, function.name).__xlfunc__
        assert told["ret"]["doc"] == function.help and function.units
        assert max(map(len, [told["ret"]["doc"], *(argument["doc"] for argument in told["args"])])) <= 255


def test_type_checkers_are_told_the_worksheet_functions_as_they_are():
    source = ast.walk(ast.parse(Path(udfs.__file__).read_text("utf-8")))
    told = {
        node.name: (len(node.args.defaults), [argument.arg for argument in node.args.args])
        for node in source
        if isinstance(node, ast.FunctionDef) and node.name.startswith("MT_")
    }
    assert told == {
        function.name: (sum(not each.required for each in function.arguments), list(function.signature.parameters))
        for function in all_functions()
    }


SCRIPT = """\
import maintenance_tool as tool
from maintenance_tool import {names}
from maintenance_tool.excel.udfs import MT_RENEWALS

answer: Answer = quote("study.xlsx", components="parts.csv", settings={{"downtime_cost": 2500}})
words: str = answer.summary() + answer["headline"]
shape: float = tool.fit_weibull([410, 620], [True, True]).shape
count = renewals(Weibull(shape=2.0, scale=26_600), 40_000) + MT_RENEWALS(40_000, "Weibull", 2, 26_600)

quote(components=3)  # arg-type
tool.quotes()  # attr-defined
Weibull(shape=2.0)  # call-arg
answer.sumary()  # attr-defined
analyse("fit").plot(3)  # arg-type
best_replacement_age("Weibull", 1, 5)  # arg-type
wrong: str = fit_weibull([410, 620], [True, True]).shape  # assignment
MT_RENEWALS(40_000)  # call-arg
"""


@pytest.mark.slow
def test_mypy_passes_a_users_right_calls_and_catches_the_wrong_ones(tmp_path):
    script = SCRIPT.format(names=", ".join(maintenance_tool.__all__))
    (tmp_path / "script.py").write_text(script)
    # On PYTHONPATH the package counts as installed, so mypy reads it only if it has py.typed.
    environment = os.environ | {"PYTHONPATH": str(Path(maintenance_tool.__file__).parents[1])}
    command = [sys.executable, "-m", "mypy", "--strict", "--config-file=", "script.py"]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    found = re.findall(r"^(.*):(\d+): error: .*\[([\w-]+)\]$", ran.stdout, re.MULTILINE)
    lines = enumerate(script.splitlines(), 1)
    assert found == [("script.py", str(at), line.partition("# ")[2]) for at, line in lines if "# " in line], ran
