"""The commands, their arguments and their help."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ui.cli.parameters import (
    ClockTime,
    EnergyColumns,
    Files,
    Format,
    FormatOption,
    Output,
    Overwrite,
    Quantities,
    Rate,
    command,
    judging_command,
    listed,
)

if TYPE_CHECKING:
    from app.setup.options import Options

cli = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

Preset = Annotated[str | None, Option(metavar="NAME", help="A simulator preset; see `nonsine presets`.")]


@cli.callback(invoke_without_command=True)
def without_command(
    context: typer.Context, version: Annotated[bool, Option("--version", help="Print the version.")] = False
) -> None:
    """A power analyzer that shows every rival power theory side by side.

    With no command, it opens the front panel.
    """
    if version:
        from importlib import metadata

        print(f"nonsine {metadata.version('nonsine')}", flush=True)
        raise typer.Exit
    if context.invoked_subcommand is None:
        from ui.cli.actions.launch import open_default_panel

        command(open_default_panel)()


@cli.command()
@judging_command
def panel(
    options: "Options",
    files: Annotated[list[Path] | None, Argument(metavar="FILE", help="A capture to replay.")] = None,
    preset: Preset = None,
    screenshot: Annotated[
        Path | None, Option(metavar="OUT.png", help="Save the first reading and end.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Open the front panel on a capture, a setup or a preset."""
    from ui.cli.actions.launch import open_panel

    open_panel(options, files or [], preset, screenshot, overwrite)


@cli.command()
@command
def analyze(
    options: "Options",
    files: Files,
    form: FormatOption = None,
    output: Output = None,
    quantities: Quantities = "",
    harmonics: Annotated[Path | None, Option(metavar="FILE", help="Also write a row for each order.")] = None,
    orders: Annotated[int, Option(metavar="N", min=1, help="The highest order in --harmonics.")] = 50,
    clock_time: ClockTime = False,
    energy: EnergyColumns = False,
    overwrite: Overwrite = False,
) -> None:
    """Meter a capture as fast as possible."""
    from ui.cli.actions.captures import run_analyze

    patterns = listed(quantities) or ()
    run_analyze(options, files, form, output, patterns, harmonics, orders, overwrite, clock_time, energy)


@cli.command()
@judging_command
def report(
    options: "Options",
    files: Files,
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.html", help="The file to write.")],
    overwrite: Overwrite = False,
) -> None:
    """Write a self-contained HTML report of a capture."""
    from ui.cli.actions.captures import run_report

    run_report(options, files, output, overwrite)


@cli.command()
@command
def events(
    options: "Options",
    files: Files,
    form: FormatOption = None,
    output: Output = None,
    clock_time: ClockTime = False,
    overwrite: Overwrite = False,
) -> None:
    """List a capture's dips, swells, interruptions and inrush."""
    from ui.cli.actions.quality.events import run_events

    run_events(options, files, form, output, clock_time, overwrite)


@cli.command()
@judging_command
def limits(
    options: "Options",
    files: Files,
    form: FormatOption = None,
    output: Output = None,
    overwrite: Overwrite = False,
) -> None:
    """Check a capture's harmonics against a standard's limits.

    It ends with status 0 for a pass, 1 for a fail, 2 for bad input, and 3 for neither a clean pass nor a fail.
    """
    from ui.cli.actions.quality.limits import run_limits

    run_limits(options, files, form, output, overwrite)


@cli.command()
@command
def flicker(
    options: "Options",
    files: Files,
    form: FormatOption = None,
    output: Output = None,
    clock_time: ClockTime = False,
    overwrite: Overwrite = False,
) -> None:
    """Give a capture's flicker: Pst for each ten minutes, and Plt."""
    from ui.cli.actions.quality.flicker import run_flicker

    run_flicker(options, files, form, output, clock_time, overwrite)


@cli.command()
@command
def batch(
    options: "Options",
    places: Annotated[list[Path], Argument(metavar="FOLDER", help="Folders, or single captures.")],
    form: FormatOption = None,
    output: Output = None,
    quantities: Quantities = "",
    recursive: Annotated[bool, Option("--recursive", help="Look in subfolders too.")] = False,
    jobs: Annotated[int | None, Option(metavar="N", min=1, help="Default: all cores.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Meter every capture in a folder into one table of means."""
    from ui.cli.actions.batch import run_batch

    run_batch(options, places, form, output, listed(quantities) or (), recursive, jobs, overwrite)


@cli.command()
@judging_command
def measure(
    options: "Options",
    preset: Preset = None,
    seconds: Annotated[float | None, Option(metavar="T", help="Default: until Ctrl-C.")] = None,
    log: Annotated[
        Path | None, Option("--log", "--output", "-o", metavar="FILE", help="A row for each window.")
    ] = None,
    record: Annotated[Path | None, Option(metavar="FILE.tdms", help="The raw samples.")] = None,
    form: Annotated[
        Format | None, Option("--format", help="Of the rows. Default: by the ending of --log, else csv.")
    ] = None,
    quantities: Quantities = "",
    clock_time: ClockTime = False,
    energy: EnergyColumns = False,
    overwrite: Overwrite = False,
) -> None:
    """Meter a setup's source live, with no display."""
    from ui.cli.actions.measure import run_measure

    run_measure(
        options, preset, seconds, log, record, form, listed(quantities) or (), overwrite, clock_time, energy
    )


@cli.command()
@command
def simulate(
    preset: Annotated[str, Argument(metavar="PRESET", help="See `nonsine presets`.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help=".csv, .npy, .wav or .tdms")],
    seconds: Annotated[float, Option(metavar="T", help="How long.")] = 1.0,
    rate: Annotated[float | None, Option(metavar="HZ", help="Default: the preset's.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a preset's waveforms to a file."""
    from ui.cli.actions.simulate import run_simulate

    run_simulate(preset, seconds, rate, output, overwrite)


@cli.command()
@command
def info(files: Files, rate: Rate = None) -> None:
    """List a capture's channels, units, rate and duration."""
    from ui.cli.actions.listings import show_info

    show_info(files, rate)


@cli.command()
@command
def devices(
    grpc_server: Annotated[str | None, Option(metavar="HOST:PORT", help="An NI gRPC Device Server.")] = None,
) -> None:
    """List NI-DAQmx devices and sound cards."""
    from ui.cli.actions.listings import show_devices

    show_devices(grpc_server)


@cli.command()
@command
def selftest(
    setup: Annotated[Path, Option(metavar="S.toml", help="The device and its channels.")],
    seconds: Annotated[float, Option(metavar="T", help="Longer resolves the rate more finely.")] = 10.0,
    same_signal: Annotated[
        bool, Option("--same-signal", help="All inputs carry one signal, so any shift is a delay.")
    ] = False,
    resistive: Annotated[
        bool, Option("--resistive", help="The load is a resistor, so any phase angle is a delay.")
    ] = False,
) -> None:
    """Test a device's rate, losses, noise and delays."""
    from ui.cli.actions.selftest import run_selftest

    run_selftest(setup, seconds, same_signal, resistive)


@cli.command()
@command
def shortcut(
    remove: Annotated[bool, Option("--remove", help="Take it out again.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Put the panel in the Start menu, or the like."""
    from ui.cli.actions.shortcut import run_shortcut

    run_shortcut(remove, overwrite)


@cli.command()
@command
def presets() -> None:
    """List the simulator's presets."""
    from ui.cli.actions.listings import show_presets

    show_presets()


@cli.command("quantities")
@command
def list_quantities() -> None:
    """List every result key with its unit and meaning."""
    from ui.cli.actions.listings import show_quantities

    show_quantities()
