"""The colony actor, and the plan of a run that it follows."""
