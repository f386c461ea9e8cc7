"""The command line with the functions' figures left out, to show what they cost. See git_speed.py."""

from bugsleft.assessment import estimate
from bugsleft.cli import start

estimate.divide = lambda *arguments: ((), None)
start()
