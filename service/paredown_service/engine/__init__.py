"""The mathematics, on numpy arrays: no I/O, protobuf, clock or unseeded randomness.

It implements S. Ríos-Insua, A. Mateos and A. Jiménez, "Solving discrete multiattribute problems
under risk based on an approximation". Section and equation numbers in this package are theirs.
"""
