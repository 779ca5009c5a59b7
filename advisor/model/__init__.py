"""Orders, books, units, venues and markets. No input or output."""
