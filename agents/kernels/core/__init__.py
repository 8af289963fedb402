"""What every kernel uses: compilation and caching, SIMD vectors, random numbers and the GIL hand-off."""
