"""Compares the machine code of our kernels with that of CuTe; see docs/performance.md."""
