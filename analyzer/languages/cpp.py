"""C++, which shares its conventions with C."""

from bugsleft.analyzer.languages.c import C


class Cpp(C):
    name, title = "cpp", "C++"
    suffixes = (".cc", ".cpp", ".cxx", ".c++", ".cppm", ".h", ".hh", ".hpp", ".hxx", ".inl", ".ipp", ".tpp")
    grammar = "tree_sitter_cpp.language"
    string_pattern = rb'R"\w*\(.*?\)\w*"|' + C.string_pattern


LANGUAGE = Cpp()
