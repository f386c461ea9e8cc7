"""Analyse faults that can be removed only after others: clusters, kinds of link, and an order of removal."""

from argparse import ArgumentParser, Namespace

from bugsleft.api.dependencies import dependencies
from bugsleft.commands import options
from bugsleft.output.emit import emit

EXAMPLE = "  bugsleft dependencies links.csv"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table: from, to, and optionally weight")
    options.add_output(parser)
    options.add_settings(parser, "reading tables", "sheet", "column", "decimal", "encoding")


def run(args: Namespace) -> int:
    emit("dependencies", dependencies(args.file, **options.settings_from(args)), args)
    return 0
