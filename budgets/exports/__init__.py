"""Exports: PDF reports, workbooks and audit packs. Importing this package needs no Django."""
