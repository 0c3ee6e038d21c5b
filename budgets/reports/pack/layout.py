"""What stands where in an audit pack. Stored packs depend on it: a change needs a new FORMAT."""

FORMAT = 1

MANIFEST = "manifest.sha256"  # as sha256sum writes it; it holds nothing that no hash covers
ABOUT = "pack.json"
RESULTS = "results.csv"
TRAIL = "audit-trail.jsonl"
DOCUMENTS = "documents"  # budget-ID.json
RECORDS = "records"  # TYPE.json: the fields of each record, by its id
FILES = "files"  # ID/NAME: certificates' scans and instruments' exports
REPORTS = "reports"

MAX_FILES = 60_000
MAX_FILE_BYTES = 2**28
MAX_BYTES = 2**30  # unpacked

RESULT_COLUMNS = (
    *("budget", "sample", "analyte", "reported", "value", "unit", "u", "dof", "k", "U"),
    *("statement", "conforms", "findings", "state", "revision", "determination", "outdated"),
    *("simulated", "run", "measured", "method", "version", "problem", "sha256"),
)


def document_name(budget_id: int | str) -> str:
    return f"budget-{budget_id}.json"


def yes_or_no(flag: bool | None) -> str:
    return {True: "yes", False: "no", None: ""}[flag]
