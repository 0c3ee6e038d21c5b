"""Writes the entries of an isotope dilution run as the files that they might have come from."""

from collections import defaultdict

from budgets.domain.entries import split_key
from tests.importers.simulated import as_csv

# The spike isotope, and then the reference isotope and any others.
MASSES = {
    "Ba": (135, 137),
    "Sr": (86, 88),
    "Zn": (67, 66),
    "Cu": (65, 63),
    "Ni": (61, 60),
    "Mo": (97, 95),
    "Cd": (111, 112),
    "Pb": (206, 208, 207, 204),
}
RATIOS = ("reference", "third", "fourth")
SOLUTIONS = {"R_b": "sample blend", "R_x": "sample", "R_b2": "standard blend", "R_z": "standard"}


def solutions_of(run):
    """By (name, kind, sample, portion), the readings by (element, mass above the spike's)."""
    found = defaultdict(dict)
    places = [("", "", run.entries)]
    places += [(one.sample.code, one.number, one.entries) for one in run.determinations.all()]
    for sample, portion, entries in places:
        for key, readings in entries.items():
            symbol, field, element = split_key(key)
            if field not in ("a", "b", "measured"):
                continue
            isotope = element, MASSES[element][{"3": 2, "4": 3}.get(symbol[-1], 1)]
            if field == "measured":
                for number, reading in enumerate(readings, 1):
                    found[f"{symbol} {number}", symbol, "", ""][isotope] = [reading]
            else:
                kind = SOLUTIONS[symbol.rstrip("34")]
                words = f"unspiked {kind}" if "blend" not in kind else kind
                name = f"{sample} #{portion} {words} {field}" if sample else f"{words} {field}"
                found[name, kind, sample, portion][isotope] = readings
    return found


def as_table(run):
    """The plain table, with the masses and the certified ratios."""
    entries, of_portion = run.entries, {d.number: d.entries for d in run.determinations.all()}
    rows = [
        (
            *("Name", "Kind", "Sample", "Portion", "Mass (g)", "Spike (g)", "Wet (g)", "Dry (g)"),
            *("Isotopes", "Certified ratio", "Ratio 1", "Ratio 2", "Ratio 3", "Ratio 4"),
        )
    ]
    for element, (under, over, *_) in MASSES.items():
        isotopes = f"{element} {over}/{under}"
        rows.append(("Spike", "spike", *[""] * 6, isotopes, entries["R_s.value"]))
    for (name, kind, sample, portion), read in solutions_of(run).items():
        masses = [""] * 4
        if kind == "sample blend":
            masses = [of_portion[portion][k] for k in ("M_x.mass", "M_s.mass", "W.wet", "W.dry")]
        elif kind == "standard blend":
            masses[:2] = entries["M_z.mass"], entries["M_s2.mass"]
        for (element, over), readings in read.items():
            isotopes = f"{over}{element}/{MASSES[element][0]}{element}"
            certified = entries.get(f"{kind}.ratio@{element}", "")
            rows.append((name, kind, sample, portion, *masses, isotopes, certified, *readings))
    return as_csv(rows)


def as_elan(run, background=40):
    """An ELAN report of signals, which drift from replicate to replicate, above a blank's."""
    everything = [(element, mass) for element, masses in MASSES.items() for mass in masses]
    rows = _block("Blank", dict.fromkeys(everything, (background - 1, background + 1)))
    for (name, *_), read in solutions_of(run).items():
        signals = {}
        for (element, over), ratios in read.items():
            spike = [1e5 * (1 + 0.03 * n) for n in range(len(ratios))]
            signals[element, MASSES[element][0]] = [background + x for x in spike]
            signals[element, over] = [
                background + r * x for r, x in zip(ratios, spike, strict=True)
            ]
        rows += _block(name, signals)
    return as_csv(rows)


def _block(name, signals):
    rows = [("Sample ID:", name), ("Intensities",), ("", "Analyte", "Mass", "Meas. Intens. Mean")]
    rows += [("", *isotope, sum(own) / len(own)) for isotope, own in signals.items()]
    rows.append(("Replicates",))
    for replicate in zip(*signals.values(), strict=True):
        rows.append(("Analyte", "Mass", "Meas. Intensity"))
        rows += [(*isotope, x) for isotope, x in zip(signals, replicate, strict=True)]
    return rows
