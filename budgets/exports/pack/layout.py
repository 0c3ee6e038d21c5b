"""What stands where in an audit pack. Stored packs depend on it: a change needs a new FORMAT."""

FORMAT = 2
# Of 1.0.0: no SIGNATURE, PUBLIC_KEY or SIGNED, and RESULTS has the names and dates of its own day.
UNSIGNED_FORMAT = 1

MANIFEST = "manifest.sha256"  # as sha256sum writes it; it holds nothing that no hash covers
SIGNATURE = "manifest.sig"  # Ed25519 of the manifest's bytes; the one file that it cannot list
PUBLIC_KEY = "public-key.pem"
ABOUT = "pack.json"
RESULTS = "results.csv"
TRAIL = "audit-trail.jsonl"
DOCUMENTS = "documents"  # budget-ID.json
RECORDS = "records"  # TYPE.json: the fields of each record, by its id
FILES = "files"  # ID/NAME: certificates' scans and instruments' exports
SIGNED = "signatures"  # signature-ID.json: what an approval or a withdrawal fixed
REPORTS = "reports"
ISSUED = "issued"  # NUMBER.pdf: the test report that the pack is of, as it went to the customer

MAX_FILES = 60_000
MAX_FILE_BYTES = 2**28
MAX_BYTES = 2**30  # unpacked


def signed_name(signature_id: int | str) -> str:
    return f"signature-{signature_id}.json"


def document_name(budget_id: int | str) -> str:
    return f"budget-{budget_id}.json"


def issued_name(number: str) -> str:
    return f"{number}.pdf"
