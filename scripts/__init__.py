"""Tools that make the shipped resources and examples, and set up a checkout."""
