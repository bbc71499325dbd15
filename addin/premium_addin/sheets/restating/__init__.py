"""The sheets that bring past claims and premiums to the level of the period being priced."""
