"""Measurements. Speed is only ever stated as a ratio taken within one run."""
