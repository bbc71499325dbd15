"""Workbooks that Premium wrote, in any release, read back with all that the user has typed."""
