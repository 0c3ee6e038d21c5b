"""Limits on the text that is stored."""

import re

# PostgreSQL refuses a NUL, and UTF-8 has no lone surrogates.
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
MAX_REASON = 2_000  # characters
