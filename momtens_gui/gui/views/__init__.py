"""The views of a solution, and the widget that shows any figure."""
