"""radon's figures, from a tree that either parser made."""

import ast

from radon.metrics import h_visit_ast, mi_visit
from radon.visitors import ComplexityVisitor

from analyzer.tally import Counts


def radon_counts(node: ast.AST) -> Counts:
    total = h_visit_ast(node).total
    return total.h1, total.h2, total.N1, total.N2


def module_complexity(tree: ast.AST) -> int:
    return int(ComplexityVisitor.from_ast(tree).total_complexity)


def function_complexity(function: ast.AST) -> int:
    return int(ComplexityVisitor.from_ast(function).functions[0].complexity)


def maintainability(tree: ast.AST, text: str) -> float | None:
    try:
        return float(mi_visit(text, multi=True))
    except SyntaxError:
        return None
