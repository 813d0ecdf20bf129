"""Other programs that do the same work. Nothing in this package imports gpumorph."""
