"""The pages that take an instrument's export into a run."""
