"""The CI gate. Exit 0 within the limits, 1 when one is broken, 2 with no limit or with unreadable source."""

from argparse import ArgumentParser, Namespace

from bugsleft.api.check import check, update_baseline
from bugsleft.commands import assessing, options
from bugsleft.output.emit import emit
from bugsleft.output.findings import cures, failing, reasons, sentence
from bugsleft.output.progress import progress_bar
from bugsleft.output.terminal import complain

EXAMPLE = """\
  bugsleft check --base origin/main --max-change 2 --format github
  bugsleft check --max-residual 200 --max-module-residual 10"""


def configure(parser: ArgumentParser) -> None:
    options.add_paths(parser)
    parser.add_argument(
        "--update-baseline", action="store_true", help="accept today's figures, in place of checking them"
    )
    assessing.add_limits(parser)
    options.add_output(parser, *assessing.PIPELINE_FORMATS)
    assessing.add_report_inputs(parser)


def run(args: Namespace) -> int:
    settings = options.settings_from(args)
    with progress_bar("Counting") as progress:
        if args.update_baseline:
            complain("baseline written", str(update_baseline(args.paths, progress=progress, **settings)))
            return 0
        result = check(args.paths, progress=progress, **settings)
    emit("check", result, args, verbose=args.verbose)
    if args.format != "text" or args.output:
        # The job's log must say why it failed, wherever the result went.
        for finding in failing(result):
            complain("limit broken", sentence(finding, result))
        notices = result.comparison.notices if result.comparison else ()
        for line in (*reasons(result), *cures(result), *notices):
            complain("note", line)
    if result.errors:
        return 2
    return 0 if result.passed else 1
