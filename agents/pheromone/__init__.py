"""A colony's trail, the state around it, and the rules that update it."""
