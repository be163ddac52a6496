"""The improved genetic algorithm of Yang, Duan and Yu (2023). An iteration is a generation."""
