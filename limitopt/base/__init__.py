"""What every input file and message shares."""
