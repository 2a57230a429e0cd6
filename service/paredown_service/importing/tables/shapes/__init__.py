"""Turns the other shapes of a table into the plain one: a row for each outcome."""
