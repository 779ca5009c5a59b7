"""Allocation, prices and the audit of a result."""
