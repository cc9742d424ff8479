"""What the analyses find, as frozen data."""
