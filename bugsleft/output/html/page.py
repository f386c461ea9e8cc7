"""What all pages share: the templates, and charts as inline SVG."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import jinja2

from bugsleft.output.plots.chart import NO_LIBRARY, Chart
from bugsleft.output.terminal import complain
from bugsleft.version import __version__


def render_page(template: str, charts: Sequence[Chart], **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    drawn, notice = [], ""
    if charts and find_spec("matplotlib") is None:
        notice = f"The charts are left out: {NO_LIBRARY}"
        complain("warning", notice)
    elif charts:
        from bugsleft.output.plots.canvas import inline_svg

        drawn = [(chart, inline_svg(chart, number)) for number, chart in enumerate(charts)]
    return environment.get_template(template).render(
        charts=drawn, notice=notice, version=__version__, **values
    )
