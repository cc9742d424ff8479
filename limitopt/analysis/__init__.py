"""What users call, and the classes that they get back."""
