"""Check a sheet against a venue's order rules and a unit's limits."""
