"""MomTens: earthquake mechanism, moment and depth."""

__version__ = "0.1.0"
