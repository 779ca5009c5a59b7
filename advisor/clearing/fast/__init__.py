"""The compiled engine: exact clearing of one-buyer books, many at a time."""
