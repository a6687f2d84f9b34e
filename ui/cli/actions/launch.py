"""Opens the front panel, or says why it cannot."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from acquisition.simulator import Simulator
from app.errors import InputError
from app.output.targets import check_outputs
from app.running.pipeline import Pipeline
from app.setup import FileSource, Setup, SimulatorSource
from app.setup.options import Options
from ui.cli.actions import qt_platform


def open_default_panel() -> None:
    open_panel(Options(), [], None, None, overwrite=False)


def open_panel(
    options: Options, files: Sequence[Path], preset: str | None, screenshot: Path | None, overwrite: bool
) -> None:
    if files and preset:
        raise InputError("Give either a file or --preset: each names a source.")
    check_outputs([screenshot], overwrite, options.inputs(files))
    setup = options.for_files(files) if files else options.for_live_source(preset)
    setup.make_source()  # an unknown preset is refused here, before a window opens
    platform = qt_platform.platform()
    if platform is None and screenshot:
        platform = os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if platform is None:
        print("There is no display, so here are the tables in the terminal.", file=sys.stderr)
        _print_tables(options, setup)
        return
    if packages := qt_platform.missing_packages(platform):
        raise InputError(
            "Qt needs system libraries that are missing. On Debian or Ubuntu:\n"
            f"sudo apt-get install {' '.join(packages)}"
        )
    if platform == "wayland":
        os.environ.setdefault("QT_QPA_PLATFORM", "wayland;xcb")

    if screenshot:
        from ui.cli.actions.results import check_ending

        check_ending(screenshot, (".png",), "a PNG picture")

    from ui.panel.application import run_panel

    named = bool(
        files
        or preset
        or options.setup_file
        or options.rate
        or any(x is not None for x in options.given.values())
    )
    run_panel(setup if named or screenshot else None, options.apply, screenshot)


def _print_tables(options: Options, setup: Setup) -> None:
    from ui.cli.actions.results import Summary, tell_assumptions, tell_hints, tell_of_unused
    from ui.cli.console.terminal import show
    from ui.cli.console.wording import tell

    source = setup.make_source()
    if isinstance(setup.source, SimulatorSource):
        source = Simulator(setup.source.resolved(), paced=False, name=setup.source.title)
    seconds = None if isinstance(setup.source, FileSource) else 2.0
    with Pipeline(setup, tell, source=source, adjust=options.apply, seconds=seconds) as pipeline:
        print(pipeline.info.name)
        summary = Summary(pipeline.account, ())
        for reading in pipeline.readings():
            summary.take(reading)
        tell_assumptions(pipeline.account)
        tell_of_unused(options, "interval", "flicker", "limits")
        show(summary.table())
        tell_hints(pipeline.account)
