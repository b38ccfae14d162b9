"""The Cython layer: arrays in, GIL released, status out."""
