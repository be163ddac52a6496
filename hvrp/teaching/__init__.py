"""The lessons' wing: traced operators, step-through players and their still figures."""
