"""The methods, each in a file or a folder of its own, all behind `interface.Method`."""
