"""The kernels that only sisr uses."""
