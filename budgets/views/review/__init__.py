"""Home, review and traceability."""
