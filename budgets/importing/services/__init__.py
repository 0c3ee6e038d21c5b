"""Storing an import."""
