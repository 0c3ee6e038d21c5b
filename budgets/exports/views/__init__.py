"""Downloads of reports, workbooks, lists and audit packs."""
