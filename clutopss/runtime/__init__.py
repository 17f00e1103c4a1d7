"""What every method runs in: the deadline, the best solution so far, threads and processes."""
