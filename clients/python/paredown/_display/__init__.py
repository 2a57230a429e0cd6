"""The command line's views, drawn for `print` and for notebooks."""
