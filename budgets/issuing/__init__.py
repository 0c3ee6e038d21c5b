"""Test reports for customers (ISO/IEC 17025, 7.8): issuing, amending and showing them again."""
