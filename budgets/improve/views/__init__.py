"""The pages that try changes on a budget, and compare two samples."""
