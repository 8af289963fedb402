"""Studies: variants × problems × seeds, to a tidy CSV and a summary."""
