"""Reading a planner's tables."""
