"""The files that the estimate, the hook and the gate take."""

from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.module_counts import count_project
from bugsleft.project import open_project


def counted(*paths, revision=None, offered=False, **settings):
    project = open_project(paths, {"cache": False, **settings})._replace(revision=revision)
    return count_project(project.source, load_e0_setting(project.e0_options), offered=offered)


def names(*paths, **settings):
    return [module.module for module in counted(*paths, **settings).modules]
