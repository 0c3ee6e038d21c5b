"""Stored results: the pages and lists of budgets, samples and analytes."""
