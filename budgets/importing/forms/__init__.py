"""The forms of an import: the preview, and the mapping of unknown columns."""
