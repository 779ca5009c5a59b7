"""Turn a unit into candidate orders."""
