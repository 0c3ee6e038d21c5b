"""The REST API: `framework` declares, checks and describes routes; each resource has a file."""
