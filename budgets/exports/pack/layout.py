"""What stands where in an audit pack. Stored packs depend on it: a change needs a new FORMAT."""

FORMAT = 2
UNSIGNED_FORMAT = 1  # of 1.0.0: the same, without SIGNATURE and PUBLIC_KEY

MANIFEST = "manifest.sha256"  # as sha256sum writes it; it holds nothing that no hash covers
SIGNATURE = "manifest.sig"  # Ed25519 of the manifest's bytes; the one file that it cannot list
PUBLIC_KEY = "public-key.pem"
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
