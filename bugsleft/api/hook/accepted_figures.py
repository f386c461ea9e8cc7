"""The figures in the baseline, by which both the hook and the gate value a change under `max-change`."""

from collections.abc import Mapping, Sequence

from bugsleft.api.hook.known_defects import DefectRecords, raised, records_of
from bugsleft.assessment import baseline_file
from bugsleft.assessment.baseline_file import Baseline
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import tree_of
from bugsleft.hooks.commit import from_baseline, raised_to
from bugsleft.hooks.cost import CurrentFigure
from bugsleft.hooks.versions import ModulePast
from bugsleft.project import Project

# An old or edited baseline must not make new code much cheaper than today's evidence says.
_LEAST_SHARE_OF_TODAYS = 0.5


def as_accepted(
    module: CurrentFigure, pasts: Mapping[str, ModulePast], baseline: Baseline, since: DefectRecords
) -> CurrentFigure:
    """Failures recorded `since` the baseline was written raise its figure and its rate."""
    module = from_baseline(module, pasts.get(module.module), baseline.modules, baseline.new_module_rate)
    return raised_to(module, raised(module.expected, since.of(module.module)))


def at_accepted_rates(
    modules: Sequence[CurrentFigure], pasts: Mapping[str, ModulePast], project: Project, e0_setting: E0Setting
) -> list[CurrentFigure]:
    """Today's figures with the hook's rates for new code, so that a change cannot move its own price."""
    source, place, records = project.source, project.baseline, project.records
    baseline = baseline_file.find(place, source, tree_of(source))
    if not baseline or any(baseline_file.unfit_for_the_hook(baseline, place, records, e0_setting)):
        return list(modules)
    since = records_of(source, records, e0_setting, [each.module for each in modules]).since(baseline.modules)

    def priced(module: CurrentFigure) -> CurrentFigure:
        if module.module not in pasts or not (today := module.new_code_rate):
            return module
        rate = as_accepted(module, pasts, baseline, since).new_code_rate or today
        return module._replace(new_code_rate=max(rate, _LEAST_SHARE_OF_TODAYS * today))

    return list(map(priced, modules))
