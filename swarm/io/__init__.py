"""Files, spreadsheets, errors and limits."""
