"""The counting rules, the two parsers, notebooks, and radon's figures."""
