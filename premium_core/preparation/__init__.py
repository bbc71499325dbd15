"""Restating claims and premiums: prices and trend, capping, development, on-levelling."""
