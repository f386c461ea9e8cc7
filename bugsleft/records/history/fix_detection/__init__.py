"""Tell whether a change mends a defect."""
