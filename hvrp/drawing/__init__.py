"""The theme, and the maps of routes. A `Solution` draws itself with these; `hvrp.viz` adds more."""
