"""NIST's Statistical Reference Datasets, whose certified values are in each file's header."""

import re

from tests.cases import export


def read_dataset(name):
    """The header, and the data's two columns."""
    text = export(f"nist-strd/{name}.dat").read_text()
    header, data = text.rsplit("Data:", 1)
    rows = [tuple(map(float, line.split())) for line in data.splitlines()[1:] if line.strip()]
    return header, *zip(*rows, strict=True)


def certified(header, label):
    """The numbers that follow a label on its line."""
    line = re.search(rf"{label}((?: +-?\d[\d.E+-]*)+) *$", header, re.MULTILINE)
    return [float(number) for number in line[1].split()]
