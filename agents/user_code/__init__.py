"""Users' own functions and classes: what they read, their fingerprints, and how they are compiled."""
