"""Toolkit-free drawings, and their export through matplotlib."""
