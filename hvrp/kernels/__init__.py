"""Compiled code only. The rules again: route state, insertion, removal and moves."""
