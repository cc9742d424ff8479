"""From drawings and mesh files to models."""
