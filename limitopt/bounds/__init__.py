"""The two programmes. What they return is a candidate until `verification` has rechecked it."""
