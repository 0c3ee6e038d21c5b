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


def document_name(budget_id: int | str) -> str:
    return f"budget-{budget_id}.json"
