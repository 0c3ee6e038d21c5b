"""The real exports, which are kept outside the project."""

import json
from functools import cache

from budgets.importers import read_export
from tests.cases import export

REFITTED = [
    "agilent-icp-expert/al-cu-replicates.xlsx",
    "agilent-masshunter/msms-cps-and-conc.xlsx",
    "perkinelmer-syngistix/avio-oes-with-calibration-sheet.xlsx",
    "perkinelmer-syngistix/nexion350x-rock-digests.xlsx",
    "perkinelmer-winlab/biomass-run1.csv",
    "perkinelmer-winlab/five-replicates-demo.csv",
    "thermo-qtegra/icap-oes-aliquots.csv",
]
NAMES = [
    *REFITTED,
    "agilent-icp-expert/seawater-wide-intensities.csv",
    "agilent-masshunter/foliar-sprays-mg-rejected-rows.xlsx",
    "agilent-masshunter/msms-cps-only.xlsx",
    "perkinelmer-elan/sediment-pb-short-report.csv",
    "thermo-qtegra/icap-q-usp-cr-raw-and-survey.csv",
    "thermo-qtegra/icap-rq-category-rows.xlsx",
]
MORE = [
    "varian-vista/mn-fe-al-four-calibrations.csv",
    "agilent-masshunter-quant/steroids-areas.csv",
    "waters-targetlynx/four-compounds.txt",
    "shimadzu-labsolutions/cannabinoids-lc.txt",
    "thermo-chromeleon/anions-summary.xlsx",
]


def facts_of(name):
    facts = export("facts-more.json" if name in MORE else "facts.json")
    return json.loads(facts.read_text("utf-8"))[name]


@cache
def read_real(name):
    return read_export(export(name).read_bytes(), name)
