"""Running a batch: finding its instances, and giving each run a process of its own."""
