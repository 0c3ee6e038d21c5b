"""Stored results, read: gathered, counted, compared and tried again. Nothing here writes."""
