"""Checks that hold for any portfolio, run on its records.

A check that fails raises a question. It adds a "Check:" note instead if the user has already
answered that question, or if the figures cannot decide. The check that no row is the sum of others
is in `tables.totals`, since such rows never become records.
"""
