from xml.etree import ElementTree

import typst

from budgets.charts.fishbone import Outline, fishbone_svg, outline_tree
from labunc.metrology import evaluate
from tests.cases import worked_example

SVG = "{http://www.w3.org/2000/svg}"


def tree(*components, label=""):
    """y = a + b, where b has the variance 1."""
    inputs = [
        {"name": "a", "label": label, "value": 1, "components": list(components)},
        {"name": "b", "value": 1, "components": [{"standard": 1}]},
    ]
    return evaluate({"equation": "y = a + b", "inputs": inputs}).tree


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def test_three_levels_show_their_shares_and_the_larger_bone_is_heavier():
    flask = [
        {"standard": u, "label": name, "group": "Flask"}
        for name, u in (("fill", 2), ("heat", 5**0.5))
    ]
    svg = fishbone_svg(tree(*flask), link="#input-")
    assert texts(svg)[:7] == ["Flask", "90.0 %", "fill", "40.0 %", "heat", "50.0 %", "a90.0 %"]

    bones = ElementTree.fromstring(svg).findall(f"{SVG}a")
    weights = {b.get("href"): float(b.find("*[@class='shaft']").get("stroke-width")) for b in bones}
    assert weights["#input-a"] > 2 * weights["#input-b"]


def test_twigs_that_do_not_fit_are_summed_and_not_dropped():
    shown = texts(fishbone_svg(tree(*[{"standard": 1, "label": "part"}] * 19)))
    assert shown.count("part") == 11
    assert shown[shown.index("8 more") + 1] == "40.0 %"


def test_a_label_stays_text():
    svg = fishbone_svg(tree(label='<script>&\x07"x"'))
    assert '<script>& "x"' in texts(svg)


def test_a_method_has_a_tree_without_figures():
    outlines = {"m": Outline("Weighing", "weighing", ["linearity"]), "R": Outline("Recovery")}
    outline = outline_tree("R = found / added\nw = c * pi / (m * R)", outlines)
    assert [node.name for node in outline.children] == ["c", "m", "R"]
    shown = texts(fishbone_svg(outline, shares=False))
    assert {"Weighing", "linearity", "Recovery", "found", "added"} <= set(shown)
    assert not any("%" in text or "exact" in text for text in shown)


def test_typst_draws_it(tmp_path):
    evaluation = evaluate(worked_example("quam-a7")["document"])
    (tmp_path / "tree.svg").write_text(fishbone_svg(evaluation.tree, width=900), "utf-8")
    (tmp_path / "page.typ").write_text('#image("tree.svg")')
    pdf = typst.compile(str(tmp_path / "page.typ"), ignore_system_fonts=True)
    assert pdf.startswith(b"%PDF")


def test_many_bones_fold_onto_several_spines_rather_than_shrink():
    inputs = [{"name": f"x{i}", "label": "Some long label", "value": 1} for i in range(25)]
    equation = "y = " + " + ".join(given["name"] for given in inputs)
    svg = fishbone_svg(evaluate({"equation": equation, "inputs": inputs}).tree, width=900)
    assert int(ElementTree.fromstring(svg).get("width")) <= 900
    assert texts(svg).count("Some long label") == 25
