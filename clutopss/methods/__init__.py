"""The methods that a run can use: their table, the default, and those of the papers."""
