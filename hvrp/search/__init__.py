"""What every search shares: its budget, its supervision and its result."""
