"""Readers of evidence: tables, test results and git history."""
