"""A budget's pictures as files of their own, to paste into a paper."""
