"""From raw channels to observations."""
