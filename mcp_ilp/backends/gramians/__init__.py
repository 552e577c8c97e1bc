"""Control energy from factors of Gramians, and the sets of actuators that need the least."""
