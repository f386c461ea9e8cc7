"""Tell whether a change fixes a defect."""
