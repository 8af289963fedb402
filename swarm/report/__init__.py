"""A study's report, as one HTML file, or as Markdown or LaTeX with the same numbers."""
