"""How messages cross between processes: the codec, ZeroMQ and MPI."""
