"""Who lives in a simulation. No files, sockets or terminal."""
