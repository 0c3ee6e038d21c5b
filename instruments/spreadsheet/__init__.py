"""The register as a spreadsheet: its columns, the template, and reading a filled one."""
