"""The columns of a list of results. Audit packs hold such a list, so they never change."""

RESULT_COLUMNS = (
    *("budget", "sample", "analyte", "reported", "value", "unit", "u", "dof", "k", "U"),
    *("statement", "conforms", "findings", "state", "revision", "determination", "outdated"),
    *("simulated", "run", "measured", "method", "version", "problem", "sha256"),
)
