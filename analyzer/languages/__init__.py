"""The languages that can be counted: one protocol, and a short file for each."""
