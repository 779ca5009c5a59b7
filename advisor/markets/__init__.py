"""Rival books to clear candidates against."""
