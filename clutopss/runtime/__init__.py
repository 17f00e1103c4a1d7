"""What every method runs in: deadline, incumbent, workers."""
