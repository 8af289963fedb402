"""The replay page: one HTML file that holds its data, its style and its scripts."""
