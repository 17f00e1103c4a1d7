"""The papers' heuristics. Each starts anew when its own rule stops it, until time is up."""
