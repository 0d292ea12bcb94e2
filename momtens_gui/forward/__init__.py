"""From an Earth model to kernels: the motion that each tensor component predicts."""
