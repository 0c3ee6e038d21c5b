"""What several features share: form parts, template tags and helpers for services."""
