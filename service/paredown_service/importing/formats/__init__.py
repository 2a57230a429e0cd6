"""From bytes to a grid of cells, or to a tree of YAML or JSON."""
