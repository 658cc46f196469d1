"""What quote and analyse return: a dict, and its views."""

import ast
import copy
import io
import json
import pickle
import subprocess
import sys
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import maintenance_tool
from maintenance_tool import InputError, _analyses, analyse, quote
from maintenance_tool._analyses.result import Result
from maintenance_tool._python.answer import answer_of
from support.tables import COMPONENTS

QUICK = {"runs": 0, "max_inspections": 12}
IDS = {
    "quote": "plans flexible_plan ownership offers fees margin risk cost_by_year failures_by_year tornado spares "
    "parts_used calendar years sweep lifetimes",
    "fit": "estimates ranking library",
    "field": "weibull call_outs lost_life order_lines codes drivers spread sites call_outs_by_age renewals_by_age "
    "other_fits left_out library findings",
    "compare": "strategies break_even advice findings",
    "lifecycle": "policies crossovers unit_cost error_costs error_shares trial simple_model simple_model_cases "
    "findings",
    "condition": "fleet ways life_error back_test effects model readings_tried checks trends states lines codes "
    "findings",
    "sample": "plans calendar_recommended calendar_free calendar_family sensitivity growth growth_curves outliers "
    "findings",
}
# Ids are promises to users: one may be added, but none renamed. These need other inputs than the first examples.
FURTHER_IDS = """guarantee target policy machines cost_tree no_life own_record findings_used monitors lives wear_signs
    wrong_judgements prediction predicted_wear"""
# These are no literals in a call of Table.
COMPUTED_IDS = """flexible_plan typed_plan target_plan options doubts what_if_trmc what_if_failures what_if_best trial
    prediction_trial calendar_recommended calendar_current calendar_free calendar_family"""
every_analysis = pytest.mark.parametrize("command", _analyses.QUESTIONS)


@pytest.fixture(scope="module")
def answers():
    return {command: analyse(command, example=True) for command in _analyses.QUESTIONS}


class Page(HTMLParser):
    """The tags of a page, its text, and the part of that which is not folded away."""

    def __init__(self, answer):
        super().__init__()
        self.tags, self.text, self.visible, self._folded = [], "", "", []
        self.feed(answer._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._folded.append(tag == "details" and "open" not in dict(attributes))

    def handle_endtag(self, tag):
        self._folded.pop()

    def handle_data(self, data):
        self.text += data + "\n"
        self.visible += "" if any(self._folded) else data + "\n"


def drawn(answer, chart=None):
    return answer.plot(chart, ax=Figure(dpi=30).subplots())


@pytest.mark.parametrize("command", ["quote", "fit"])
def test_it_is_the_dict_that_the_command_prints(command, answers, tool):
    assert answers[command] == tool(command, "--example", "--json").json


@every_analysis
def test_it_survives_json_pickle_and_copies(command, answers):
    answer = answers[command]
    assert isinstance(answer, dict) and json.loads(json.dumps(answer, allow_nan=False)) == answer
    for other in (pickle.loads(pickle.dumps(answer)), copy.deepcopy(answer), copy.copy(answer), answer.copy()):
        assert other == answer and other is not answer
        assert other._repr_html_() == answer._repr_html_()


@every_analysis
def test_the_summary_and_the_page_show_the_answer_and_every_warning(command, answers):
    answer = answers[command]
    for sentence in (answer["headline"], *answer["warnings"]):
        assert " ".join(sentence.split()) in " ".join(answer.summary().split())
        assert sentence in Page(answer).visible
    assert repr(answer.summary()) == answer.summary()


@every_analysis
def test_tables_keep_their_ids_and_hold_numbers(command, answers):
    tables = answers[command].tables
    assert list(tables) == IDS[command].split()
    for name, table in tables.items():
        assert len(table) and table.columns.is_unique and table.attrs["title"]
        for heading, column in table.select_dtypes(exclude=["number", "datetime", "bool"]).items():
            assert all(type(cell) is str for cell in column.dropna()), (name, heading)
            numbers = column.dropna().astype(str).str.fullmatch(r"[-+\d,.%]+( to [\d,.]+)?")
            assert heading == "Sample" or not numbers.any(), (name, heading)


def test_the_ids_in_the_source_are_the_promised_ones():
    source, found = Path(maintenance_tool.__file__).parent / "_analyses", set()
    for path in (path for path in source.rglob("*.py") if path.parent.name != "review"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Table":
                found.add(getattr(node.args[0], "value", None))
    promised = {*" ".join([*IDS.values(), FURTHER_IDS]).split()}
    assert found - {None} == promised - {"library", "findings", *COMPUTED_IDS.split()}


def test_ids_that_depend_on_the_inputs():
    parts = pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0]).assign(**{"Detection": 0.9, "Life low": 0.8})
    settings = QUICK | {"what_if_rows": "downtime_cost = 500; 1000", "proposed_plan": "typed", "target_failures": 0.4}
    phases = pd.DataFrame({"From year": [1, 4], "Inspections per year": [2, 6]})
    tables = quote(example=True, components=parts, typed_plan=phases, settings=settings).tables
    assert {"options", "doubts", "typed_plan", "what_if_trmc", "what_if_failures", "what_if_best"} <= set(tables)


@every_analysis
def test_only_the_pieces_of_a_wide_table_share_an_id(command, answers):
    ids = Counter(table.id for table in answers[command]._result.tables)
    assert {name for name, count in ids.items() if count > 1} <= {"parts_used", "error_shares", "simple_model_cases"}


def test_a_users_name_in_a_title_changes_no_id():
    header, *rows = next(iter(_analyses.load("lifecycle").examples.values()))().tables["designs"]
    designs = pd.DataFrame(rows, columns=header)
    designs[header[0]] = "What if: best " + designs[header[0]]
    tables = analyse("lifecycle", example=True, designs=designs).tables
    assert list(tables) == IDS["lifecycle"].split()
    assert tables["error_costs"].attrs["title"].startswith("What if: best ")


def test_a_list_that_is_cut_short_says_so_in_the_frame(answers, monkeypatch):
    whole = answers["field"].tables["left_out"]
    monkeypatch.setattr("maintenance_tool._analyses.field.tables._MOST_LINES", 3)
    cut = analyse("field", example=True).tables["left_out"]
    assert "Cut short" not in whole and cut.drop(columns="Cut short").equals(whole[:3])
    assert cut["Cut short"].str.startswith(f"The first 3 of {len(whole)}.").all()
    assert set(answers["quote"].tables["calendar"]["Cut short"]) == {"The later years have the same visits."}

    monkeypatch.setattr("maintenance_tool._analyses.quote.spares._MOST_CELLS", 4 * 9)
    used = quote(example=True, settings=QUICK).tables["parts_used"]
    assert list(used)[-2:] == ["Year 9", "Cut short"]


def test_what_is_handed_on_is_not_rounded(answers):
    answer = answers["field"]
    library, findings = (answer.tables[name].set_index("Component") for name in ("library", "findings"))
    for found in answer._result.findings:
        assert findings.loc[found["component"], "CRT (months)"] == found["crt_months"] != round(found["crt_months"], 5)
    estimates = library[["Shape", "Scale (hours)", "Spread between sites"]].stack().dropna()
    assert len(estimates) > 6 and (estimates != estimates.round(5)).all()


def test_components_need_no_crt_column_where_every_crt_is_found_elsewhere():
    parts = pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0])
    crts, without = parts[["Component", "CRT (months)"]], parts.drop(columns="CRT (months)")
    lives = crts.assign(**{"Distribution": "exponential", "Mean (hours)": 30_000})

    def cost(**tables):
        return quote(example=True, settings=QUICK, **tables)["best"]["trmc"]

    assert cost(components=without, findings=crts) == cost(components=parts)
    assert cost(components=without.iloc[:, :3], library=lives) == cost(components=parts.iloc[:, :4], library=lives)
    with pytest.raises(InputError, match=r"has no column CRT \(months\), .* a CRT for Shoe and Merge\. .*=CRT=Yours"):
        cost(components=without, findings=crts[:2])


def test_the_tables_hold_the_figures_of_the_dict(answers):
    answer = answers["quote"]
    tables = answer.tables
    sweep = tables["sweep"].set_index("Inspections a year")
    for row in answer["sweep"]:
        figures = sweep.loc[row["inspections_per_year"], ["TRMC", "Availability"]]
        assert figures.tolist() == [row["trmc"], row["availability"]]
    assert sweep.index[1] == 0.1
    assert tables["years"]["Year"].tolist() == list(range(12))
    assert tables["years"]["Share of the year"].sum() == pytest.approx(answer["horizon_years"])
    used = tables["parts_used"].set_index("Component").sum(axis=1)  # the report cuts this table in two
    assert used.to_dict() == pytest.approx({each["name"]: each["renewals"] for each in answer["components"]})
    assert tables["calendar"]["Date"].dtype.kind == "M"
    margin = tables["margin"]
    assert margin.attrs["internal"] and margin["Full service"].dtype == float
    assert margin["Full service, in words"].dropna().tolist() == ["under 0.1%"]

    weibull = answers["field"].tables["weibull"]
    assert weibull["Scale"].between(weibull["Range of scale, from"], weibull["Range of scale, to"]).all()


def test_lines_left_out_can_be_looked_up_in_the_frame():
    header, *rows = _analyses.load("field").examples["sorters"]().tables["orders"]
    orders = pd.DataFrame(rows, columns=header).rename(index="line {}".format)
    left_out = analyse("field", example=True, orders=orders).tables["left_out"]
    assert orders.loc[left_out["Row"], "Site"].tolist() == left_out["Site"].tolist()


def test_the_views_compute_nothing_and_share_nothing(answers, monkeypatch):
    answer = copy.deepcopy(answers["quote"])
    monkeypatch.setattr("maintenance_tool._analyses.analysis.analyse", None)
    table = answer.tables["plans"]
    table.iloc[:, 1:] = 0
    answer["warnings"].clear()
    assert answer.tables["plans"]["TRMC"].min() > 0
    assert answer.summary() == answers["quote"].summary()
    assert drawn(answer).lines


def test_lifetimes_and_findings_reach_the_quote_as_they_do_through_files(answers, tool):
    tool("field", "--example", "--json", "--save-to-library", "lives.xlsx", "--save-findings", "found.xlsx")
    parts = pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0]).iloc[:, :4]
    tables = answers["field"].tables
    by_frames, by_files, without_findings = (
        quote(example=True, components=parts, settings=QUICK, **given)["best"]["trmc"]
        for given in (
            {"library": tables["library"], "findings": tables["findings"]},
            {"library": "lives.xlsx", "findings": "found.xlsx"},
            {"library": tables["library"]},
        )
    )
    assert by_frames == pytest.approx(by_files, rel=1e-4) != without_findings  # a sheet holds a CRT to four digits


@pytest.mark.parametrize("command", ["compare", "condition", "sample"])
def test_the_quote_reads_the_findings_of_other_analyses(command, answers):
    findings = answers[command].tables["findings"].assign(Component="Divert").iloc[:1]
    assert len(quote(example=True, settings=QUICK, findings=findings).tables["findings_used"])


@every_analysis
def test_every_chart_is_drawn_with_its_title(command, answers):
    answer = answers[command]
    assert answer.charts
    for chart, title in answer.charts.items():
        axes = drawn(answer, chart)
        assert axes.has_data() and " ".join(axes.get_title("left").split()) == f"{title} (example)"


def test_charts_show_the_figures_of_the_dict(answers):
    answer = answers["quote"]
    curve = dict(drawn(answer).lines[0].get_xydata())
    assert curve[8] == answer["best"]["trmc"] == min(curve.values())
    top = drawn(answer, "breakdown").containers[-1]
    totals = [answer[plan]["trmc"] for plan in ("run_to_failure", "current", "proposed")]
    np.testing.assert_allclose([bar.get_y() + bar.get_height() for bar in top], totals)


def test_users_text_stays_text():
    names = ["<script>alert(1)</script>", r"$\nosuch$ & $5", "_spare", '"><img src=x>']
    answer = quote(
        example=True,
        components=pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0]).assign(Component=names, **{"<i>": "x"}),
        settings=QUICK | {"customer": "<u>Works</u>", "currency": "$"},
    )
    page = Page(answer)
    assert not {"script", "img", "i", "u"} & set(page.tags)
    assert all(name in page.text for name in (*names, "<u>Works</u>", '"<i>"'))
    for chart in ("failures", "tornado", "renewals"):
        axes = drawn(answer, chart)
        axes.figure.savefig(io.BytesIO())  # a formula would fail to parse
    assert {text.get_text() for text in axes.get_legend().get_texts()} == set(names)


def test_long_names_keep_the_end_that_tells_them_apart():
    names = [f"Bearing of the main drive of the sorter on the second floor, east hall, position {at}" for at in "ABCD"]
    parts = pd.DataFrame(COMPONENTS[1:], columns=COMPONENTS[0]).assign(Component=names)
    labels = drawn(quote(example=True, components=parts, settings=QUICK), "failures").get_xticklabels()
    assert sorted(label.get_text()[-1] for label in labels) == list("ABCD")
    assert all(len(label.get_text()) < len(names[0]) for label in labels)


def test_the_page_cuts_long_tables_and_folds_what_is_internal(answers):
    page = Page(answers["quote"])
    assert "… 43 more rows" in page.text and page.tags.count("tr") < 200
    assert "Expected margin" in page.text and "Expected margin" not in page.visible
    many = Page(answer_of("fit", Result("Answer", warnings=[f"Doubt {at}" for at in range(30)])))
    assert "30 warnings" in many.visible and "Doubt 29" in many.text


def test_plot_says_what_is_missing(answers, monkeypatch):
    with pytest.raises(InputError, match="no chart 'cost'. Choose from frequency, breakdown"):
        answers["quote"].plot("cost")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install matplotlib, or pip install "\.\[plot\]"'):
        answers["quote"].plot()


@pytest.mark.slow
def test_pandas_and_matplotlib_load_only_when_asked_for():
    code = """if True:
        import sys, maintenance_tool as m
        assert "numpy" not in sys.modules
        for command in "quote fit field compare lifecycle condition sample".split():
            answer = m.analyse(command, example=True)
            answer.summary(), answer._repr_html_(), answer.charts
        assert not {"pandas", "matplotlib"} & set(sys.modules)
        answer.tables
        assert "pandas" in sys.modules and "matplotlib" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], check=True)
