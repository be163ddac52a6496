"""The planner's wing: a relief day's model, tables, search and reports."""
