"""Timings of nlbs, each as a ratio to another timing in the same run. Start with `make bench`."""
