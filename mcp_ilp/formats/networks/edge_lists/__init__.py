"""Edge lists. They have no sign of their own, so they are recognised on evidence."""
