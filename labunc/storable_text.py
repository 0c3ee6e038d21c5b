"""What no stored text may hold: PostgreSQL refuses a NUL, and UTF-8 has no lone surrogates."""

import re

UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
