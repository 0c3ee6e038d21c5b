"""Importing an instrument's export into a run: upload, preview, correct, store."""
