"""The commands that only list things."""

import sys
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from acquisition import Channel, StreamInfo
from acquisition.devices import NiDevice, list_devices
from acquisition.files import RateNeeded, open_capture
from acquisition.notes import as_note
from acquisition.simulator import presets
from app.display.formatting import rate_text
from app.errors import USER_ERRORS
from app.results.clock import duration_of, span_of, stated_start
from app.setup import FileSource, Setup
from app.setup.channels.plan import make_plan
from app.setup.options import recorded_setup
from meter import quantities
from meter.quantity import Place
from ui.cli.console.terminal import console_on, new_table, table_of_words
from ui.cli.console.wording import in_words


def show_info(files: Sequence[Path], rate: float | None) -> None:
    try:
        with open_capture(files, rate=rate) as capture:
            info = capture.info
    except RateNeeded as missing:
        print(f"File:      {' + '.join(path.name for path in files)}")
        print("Rate:      not known")
        _show_channels(missing.channels)
        print(f"Note:      {in_words(as_note(missing))}")
        return
    print(f"File:      {info.name}")
    print(f"Rate:      {info.rate:.9g} S/s")
    count = f"{(info.length or 0) - info.first_index} samples"
    print(
        f"Duration:  {duration_of(info)} ({'by the size of the file' if info.length_is_estimate else count})"
    )
    if info.first_index:
        print(f"Times:     {span_of(info)}; results, --start and --end use this t")
    if start := stated_start(info):
        print(f"Started:   {(start + timedelta(seconds=info.first_time)).isoformat(' ')}")
    _show_channels(info.channels)
    for note in (*info.notes, *_default_choice(info)):
        print(f"Note:      {in_words(note)}")


def _show_channels(channels: Sequence[Channel]) -> None:
    print(f"Channels:  {len(channels)}")
    width = max((len(channel.name) for channel in channels), default=0)
    for number, channel in enumerate(channels, 1):
        skew = f"  sampled {channel.skew * 1e6:g} µs late" if channel.skew else ""
        print(f"  {number:>3}  {channel.name:<{width}}  {channel.unit or '(no unit)'}{skew}")


def _default_choice(info: StreamInfo) -> Sequence[str]:
    try:
        recorded = recorded_setup(info)
        return make_plan(info, recorded or Setup(source=FileSource(paths=()))).notes
    except USER_ERRORS:
        return ["To analyse it, choose channels with --voltage and --current."]


def show_devices(grpc_server: str | None) -> None:
    found = list_devices(grpc_server)
    console = console_on(sys.stdout)
    ni = table_of_words("NI-DAQmx", "device", "product", "inputs", "types", "terminals", "sampling")
    for device in found.ni:
        inputs = f"{device.inputs[0]} … {device.inputs[-1]}"
        ni.add_row(
            device.name,
            device.product,
            inputs,
            " ".join(device.types),
            " ".join(device.terminals),
            _sampling(device),
        )
    sound = new_table("Sound cards", "device", "host API", "inputs", "rate", words=["device", "host API"])
    for card in found.sound:
        sound.add_row(card.name, card.host_api, str(card.channels), f"{card.default_rate:g}")
    for table in (ni, sound):
        console.print(table if table.rows else f"{table.title}: none")
    for device in found.ni:
        if distance := device.pair_distance:
            print(f"{device.name}: a differential ai0 takes ai{distance} as its negative side, and so on.")
    print("Simulator: always there; see `nonsine presets`.", *found.advice, sep="\n")


def _sampling(device: NiDevice) -> str:
    words = [{True: "simultaneous", False: "multiplexed", None: ""}[device.simultaneous]]
    if limit := device.rate_limit:
        words.append(f"{rate_text(limit.several_inputs)} {'in all' if limit.is_shared else 'each'}")
    return ", ".join(filter(None, words))


def show_presets() -> None:
    table = table_of_words("Presets", "name", "wiring", "title")
    for name, preset in presets().items():
        table.add_row(name, preset.scenario.wiring, preset.title)
    console_on(sys.stdout).print(table)


def show_quantities() -> None:
    totals = {key: each for key, each in quantities("3p4w").items() if each.place is Place.TOTAL}
    table = table_of_words(
        "With several phases, a phase's keys start with L1., L2. or L3.", "key", "unit", "meaning"
    )
    for key, quantity in (quantities(srf=True) | totals).items():
        table.add_row(key, "ratio" if quantity.unit in ("", "%") else quantity.unit, quantity.meaning)
    console_on(sys.stdout).print(table)
