"""The files that NESO publishes, as downloaded."""
