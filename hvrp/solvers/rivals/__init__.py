"""The four methods that the paper compares its IGA with."""
