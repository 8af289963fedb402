"""The page: as one HTML file that holds its data, or from a local server that follows a run or debugs it."""
