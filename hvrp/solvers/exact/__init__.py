"""The exact model, and the solvers that it runs on."""
