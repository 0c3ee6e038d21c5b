"""LibreOffice recalculates each workbook from its formulas alone."""

import copy
import re
import subprocess

import pytest

from budgets.exports.workbook import workbook
from labunc.metrology import evaluate, read_document
from tests.budgets.exports import sheet_of, unzipped, zipped
from tests.cases import worked_example
from tests.tools import need


def given(name, value, unit="", *components):
    parts = [{"standard": 0.01, "relative": True}, *components]
    return {"name": name, "value": value, "unit": unit, "components": parts}


FLASK = {"distribution": "triangular", "half_width": 0.3, "shared": "flask"}
EFFECTS = [{"standard": 0.001 * (1 + n % 7), "shared": f"effect {n}"} for n in range(300)]
DOCUMENTS = {
    **{name: worked_example(name)["document"] for name in ("heroin-al", "quam-a7")},
    "correlated": {
        "equation": "y = a * b - c",
        "inputs": [given("a", 2), given("b", 3), {"name": "c", "readings": [5.1, 5.2, 5.0]}],
        "correlations": [{"a": "c", "b": "a", "r": -0.6}],
    },
    "shared": {
        "equation": "d = (a + b) / c\nw = d * m",
        "unit": "g",
        "inputs": [
            given("a", 50, "mL", FLASK, FLASK),
            given("b", 0.02, "L", FLASK | {"half_width": 0.0002}),
            given("c", 10, "mL", FLASK | {"sensitivity": -1}),
            given("m", 260, "mg"),
        ],
    },
    "many-shared": {
        "equation": "y = a * b - c",
        "inputs": [given("a", 2, "", *EFFECTS), given("b", 3, "", *EFFECTS), given("c", 1)],
    },
    "precedence": {
        "equation": "y = -a^2 - (b - a) / (b / a) + 2^-a^2 + log(b) * log10(b) * sqrt(abs(-pi))",
        "inputs": [given("a", 1.5), given("b", 7)],
    },
    "long": {
        "equation": "y = " + " + ".join(f"a * b / {n + 1}.123456789" for n in range(500)),
        "inputs": [given("a", 1.5), given("b", 7)],
    },
}


def with_first_value_changed(document):
    changed = copy.deepcopy(document)
    index, entry = next(pair for pair in enumerate(changed["inputs"]) if "value" in pair[1])
    entry["value"] *= 1.25
    return changed, f"D{13 + index}", entry["value"]


def edited(content, cell="", value=0):
    """As after typing into a cell of the first sheet, and with no result left to copy."""
    files = unzipped(content)
    for name in files:
        if name.startswith("xl/worksheets/"):
            files[name] = re.sub(rb"</f><v>[^<]*</v>", b"</f>", files[name])
    if cell:
        first, typed = "xl/worksheets/sheet1.xml", rf"\g<1>{value!r}".encode()
        files[first], count = re.subn(
            rf'(<c r="{cell}"[^>]*><v>)[^<]*'.encode(), typed, files[first]
        )
        assert count == 1
    return zipped(files)


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    need("soffice")
    folder = tmp_path_factory.mktemp("workbooks")
    for name, document in DOCUMENTS.items():
        content = workbook(read_document(document))
        (folder / f"{name}.xlsx").write_bytes(edited(content))
        _, cell, value = with_first_value_changed(document)
        (folder / f"{name}-changed.xlsx").write_bytes(edited(content, cell, value))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*convert, *folder.glob("*.xlsx")], check=True, capture_output=True)
    return lambda name: (folder / "out" / f"{name}.xlsx").read_bytes()


def headline(content):
    return [row[3] for row in sheet_of(content, "Kragten")[4:8]]


def by_the_engine(document):
    result = evaluate(document)
    figures = [result.value, result.kragten.u, result.k, result.k * result.kragten.u]
    return pytest.approx(figures, rel=1e-9)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_it_recalculates_to_our_kragten_u_also_after_a_change(recalculated, name):
    assert headline(recalculated(name)) == by_the_engine(DOCUMENTS[name])
    changed, *_ = with_first_value_changed(DOCUMENTS[name])
    assert headline(recalculated(f"{name}-changed")) == by_the_engine(changed)


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        *((name, sheet) for name in DOCUMENTS for sheet in ("Kragten", "Inputs")),
        ("shared", "Correlations"),
        ("many-shared", "Correlations"),
        ("heroin-al", "Calibration"),
    ],
)
def test_every_cached_value_is_what_its_formula_gives(recalculated, name, sheet):
    cached = sheet_of(workbook(read_document(DOCUMENTS[name])), sheet)
    for ours, theirs in zip(cached, sheet_of(recalculated(name), sheet), strict=True):
        assert ours == [
            cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-6, abs=1e-13)
            for cell in theirs
        ]


@pytest.mark.parametrize("components", [EFFECTS * 2, [FLASK] * 2000], ids=["many", "one"])
def test_no_formula_is_longer_than_excel_allows(components):
    inputs = [given(name, 50, "", *components) for name in "ab"]
    files = unzipped(workbook(read_document({"equation": "y = a * b", "inputs": inputs})))
    assert max(map(len, re.findall(rb"<f>(.*?)</f>", b"".join(files.values())))) <= 8192


@pytest.mark.parametrize("label", ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "<r>&</r>"])
def test_text_stays_text(label):
    document = {"title": label, "equation": "y = x", "inputs": [given("x", 1) | {"label": label}]}
    assert sheet_of(workbook(read_document(document)), "Kragten")[12][1].strip() == label


def test_a_budget_of_exact_inputs_and_one_that_leaves_its_domain():
    exact = {"equation": "y = 2 * x", "inputs": [{"name": "x", "value": 3}]}
    assert headline(workbook(read_document(exact))) == [6, 0, 2, 0]
    edge = {"equation": "y = sqrt(1 - x)", "inputs": [given("x", 0.999)]}
    assert b"#NUM!" in unzipped(workbook(read_document(edge)))["xl/worksheets/sheet1.xml"]
