"""Searches that drive the two programmes, and keep what verification accepts."""
