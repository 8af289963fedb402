"""The travelling salesman problem, as colonies see it."""
