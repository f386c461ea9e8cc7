"""The curves that `fit` and `report` both draw on, weighed by a record. Start at `weighing`."""
