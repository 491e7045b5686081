"""Epochs, precession, methods and the series of Sôma: pure functions on small matrices."""
