"""The prior for code with a history: the fixes that its lines will need, by their age."""
