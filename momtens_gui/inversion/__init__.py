"""From observations and kernels to a source. Knows no file and no Earth model."""
