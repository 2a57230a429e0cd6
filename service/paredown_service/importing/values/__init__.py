"""From a column of cells to amounts."""
