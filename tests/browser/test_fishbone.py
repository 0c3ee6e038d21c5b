"""The layout works from estimated widths; here Chromium measures the real text."""

import random

from budgets.charts.fishbone import fishbone_svg
from labunc.metrology import evaluate
from tests.cases import WORKED_EXAMPLES, worked_example

LABELS = [
    "",
    "drift",
    "tolerance of the volumetric flask",
    "WWWWMMMM WWWWMMMM WWWW",
    "Wiederholstandardabweichungsbestimmungsverfahren",
    "a very long label that goes on to describe the effect in more words than fit " * 2,
    "Повторяемость ЖЮЩШ измерений",
    "Αβεβαιότητα ζύγισης ΦΨΩ",
    "校正曲線の不確かさと標準液の濃度",
    "عدم اليقين في الوزن",
    "<b>R&D</b> 100 % ‰ 🧪",
]
NAMES = ["m", "gamma_0", "R_spike", "WWWWWWWWWWWWWWWWWWWW_WWWWWWWWWWWWWWWWWW", "масса"]

FAULTS = """async (drawings) => {
  await Promise.all(["400", "600", "italic 400"].map(
    (cut) => document.fonts.load(`${cut} 12px "Source Sans Pro"`)));
  const faults = [];
  for (const [name, markup] of Object.entries(drawings)) {
    document.body.innerHTML = markup;
    const svg = document.querySelector("svg");
    const texts = [...svg.querySelectorAll("text")].map((t) => [t.textContent, t.getBBox(), t]);
    const frames = [...svg.querySelectorAll("rect")].map((r) => ["frame", r.getBBox(), r]);
    const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width
      && a.y < b.y + b.height && b.y < a.y + a.height;
    const within = (a, b) => a.x >= b.x && a.y >= b.y
      && a.x + a.width <= b.x + b.width && a.y + a.height <= b.y + b.height;
    for (const things of [texts, frames]) {
      things.forEach(([text, box], index) => {
        if (!within(box, svg.viewBox.baseVal)) faults.push(`${name}: "${text}" is cut off`);
        for (const [other, second] of things.slice(0, index)) {
          if (meet(box, second)) faults.push(`${name}: "${text}" overlaps "${other}"`);
        }
      });
    }
    for (const [text, box] of texts) {
      if (frames.some(([, frame]) => meet(box, frame) && !within(box, frame))) {
        faults.push(`${name}: "${text}" crosses a frame`);
      }
    }
    for (const path of svg.querySelectorAll("path")) {
      const near = texts.filter(([, box]) => meet(box, path.getBBox()));
      for (let at = 0; near.length && at < path.getTotalLength(); at += 4) {
        const { x, y } = path.getPointAtLength(at);
        const hit = near.find(([, box]) => meet(box, { x, y, width: 0, height: 0 }));
        if (hit) { faults.push(`${name}: a line runs through "${hit[0]}"`); break; }
      }
    }
  }
  return faults;
}"""


def crowded_tree(bones):
    """A sum of inputs with awkward labels; the first bone is a line with two inputs of its own."""
    pick = random.Random(bones)
    inputs = [
        {
            "name": f"{pick.choice(NAMES)}{index}",
            "label": pick.choice(LABELS),
            "value": 1,
            "components": [
                {
                    "standard": 10 ** pick.uniform(-2, 0),
                    "label": pick.choice(LABELS),
                    "group": pick.choice(["", "", *LABELS[1:4]]),
                }
                for _ in range(pick.choice([0, 1, 2, 3, 5, 20]))
            ],
        }
        for index in range(bones + 1)
    ]
    first, second, *rest = (given["name"] for given in inputs)
    equation = f"line = {first} + {second}\nw_total = line + " + " + ".join(rest)
    tree = evaluate({"equation": equation, "inputs": inputs}).tree
    assert len(tree.children) == bones
    return tree


def faults_in(page, drawings):
    page.goto("/accounts/login/")  # any page that brings the typeface
    return page.evaluate(FAULTS, drawings)


def test_no_label_overlaps_another_from_3_to_25_bones(page, analyst):
    drawings = {}
    for bones in range(3, 26):
        tree, caption = crowded_tree(bones), [LABELS[bones % len(LABELS)], "(36.0 ± 2.2) µg/g"]
        drawings[f"{bones} bones"] = fishbone_svg(tree, caption=caption)
        if bones % 4 == 1:
            drawings[f"{bones} bones, narrow"] = fishbone_svg(tree, shares=False, width=700)
    for path in (WORKED_EXAMPLES / "budgets").glob("*.json"):
        drawings[path.stem] = fishbone_svg(evaluate(worked_example(path.stem)["document"]).tree)
    faults = faults_in(page, drawings)
    assert not faults, "\n".join(faults[:20])


def test_the_check_sees_labels_that_have_outgrown_their_room(page, analyst):
    swollen = fishbone_svg(crowded_tree(8)).replace('font-size="12"', 'font-size="17"')
    faults = " ".join(faults_in(page, {"swollen": swollen}))
    assert "overlaps" in faults
    assert "a line runs through" in faults
