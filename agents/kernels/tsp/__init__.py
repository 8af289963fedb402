"""Kernels over a problem's distances: tour lengths, neighbour lists, fixed edges and spanning trees."""
