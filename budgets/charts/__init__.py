"""Evaluations as pictures, for pages and reports alike. Nothing here needs Django."""
