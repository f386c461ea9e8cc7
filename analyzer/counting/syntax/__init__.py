"""Text in, tree out. Both parsers give the nodes of the `ast` module, so one set of rules counts both."""
