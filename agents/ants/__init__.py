"""The ant actors, the castes that steer them, and the constructions by which they get a tour."""
