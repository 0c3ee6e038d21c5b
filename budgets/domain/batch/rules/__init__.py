"""Each module has `findings(batch)`, which yields BatchFindings."""
