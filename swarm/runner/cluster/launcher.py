"""What a launcher of MPI ranks says of itself in the environment."""

import os

SIZES = {"OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK", "PMI_SIZE": "PMI_RANK", "SLURM_STEP_NUM_TASKS": "SLURM_PROCID"}
"""The variables that hold the number of ranks, each with the one that holds a process's own rank."""


def launched() -> tuple[int, int] | None:
    """This process's rank and the number of ranks, if a launcher has started several. It needs no MPI library."""
    for size, own in SIZES.items():
        if os.environ.get(size, "").isdecimal() and int(os.environ[size]) > 1:
            return int(os.environ.get(own, "0")), int(os.environ[size])
    return None
