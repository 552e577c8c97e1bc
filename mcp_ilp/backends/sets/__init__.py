"""Sets that survive losses, and all minimal sets, in any sense."""
