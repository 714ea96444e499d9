"""The jobs of compare.py: a module for each family of kernels."""
