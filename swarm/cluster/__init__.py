"""Runs spread over processes: the runner that leads them, the workers, and their ZeroMQ and MPI sides."""
