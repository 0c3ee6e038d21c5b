"""The REST API: `plumbing` declares, checks and describes routes, and each resource has a file."""
