"""Users' files to models, and back."""
