"""Flight plans for people, and for other programs."""
