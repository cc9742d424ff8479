"""`verify`: open a saved result, and recheck all that it claims."""
