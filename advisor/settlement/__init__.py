"""I-SEM settlement of accepted and undone offers. It shares nothing with the auctions."""
