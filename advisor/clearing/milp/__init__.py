"""The `welfare` allocation as a mixed-integer programme: exact for every book."""
