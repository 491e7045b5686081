"""Which reference star each old star is, with a probability. docs/theory.md gives the model.

It works on unit vectors in one frame, and on angles in radians.
"""
