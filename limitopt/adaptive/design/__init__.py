"""The search for the least steel."""
