"""The rate and channels that nonsine adds to the NPY and WAV files it writes, which have no place for them."""

import json
from dataclasses import replace
from typing import Any

from acquisition.files.meaning.labels import unique_names
from acquisition.files.reader import Contents
from acquisition.source import Channel, SourceError, StreamInfo

MARK = "nonsine 1 "


def describe(info: StreamInfo) -> str:
    return MARK + json.dumps({"rate": info.rate, "channels": [_fields(each) for each in info.channels]})


def _fields(channel: Channel) -> dict[str, object]:
    """The rare ones only where they say something, since WAV has little room."""
    keys = ["name", "unit", "skew", "limits"]
    keys += ["phase"] * bool(channel.phase) + ["skew_is_known"] * (not channel.skew_is_known)
    return {key: getattr(channel, key) for key in keys}


def described(contents: Contents, text: str) -> Contents:
    try:
        fields = json.loads(text.removeprefix(MARK))
        rate = float(fields["rate"])
        names = unique_names([str(channel["name"]) for channel in fields["channels"]])
        channels = tuple(_channel(name, c) for name, c in zip(names, fields["channels"], strict=True))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise SourceError("its description of the channels is damaged. Write the file again.") from error
    # An editor may have changed the samples and kept the description.
    if len(channels) != len(contents.channels) or (contents.rate and abs(contents.rate - rate) > 1):
        return contents
    return replace(contents, rate=rate, channels=channels)


def _channel(name: str, fields: dict[str, Any]) -> Channel:
    return Channel(
        name,
        str(fields["unit"]),
        float(fields["skew"]),
        _limits(fields["limits"]),
        str(fields.get("phase", "")),
        bool(fields.get("skew_is_known", True)),
    )


def _limits(pair: list[float] | None) -> tuple[float, float] | None:
    if pair is None:
        return None
    low, high = pair
    return float(low), float(high)
