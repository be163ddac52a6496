"""The compiled part of bcp. It has its own folder, so that an edit to the rest compiles nothing."""
