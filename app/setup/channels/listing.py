"""Channels as the user names them and sees them listed."""

from acquisition import Channel, StreamInfo
from acquisition.vocabulary.names import split_unit
from app.errors import InputError

WORDS = {"V": "voltage", "A": "current"}
_MOST_LISTED = 24


class ChoiceNeeded(InputError):
    """The user has to say which channels to meter, or how they are wired."""


def describe(channel: Channel) -> str:
    unit = split_unit(channel.name).unit
    return (
        f"{channel.name} [{channel.unit}]"
        if channel.unit and not (unit and channel.name.rstrip().endswith((f"({unit})", f"[{unit}]")))
        else channel.name
    )


def listing(info: StreamInfo) -> str:
    listed = [f"{k}: {describe(channel)}" for k, channel in enumerate(info.channels[:_MOST_LISTED], 1)]
    more = f", and {len(info.channels) - len(listed)} more" if len(info.channels) > len(listed) else ""
    return f"The channels are {', '.join(listed)}{more}."


def find(info: StreamInfo, choice: str | int) -> int:
    names = [channel.name for channel in info.channels]
    if isinstance(choice, str):
        for fold in (
            str.strip,
            lambda name: name.strip().casefold(),
            lambda name: split_unit(name, names).stem.casefold(),
        ):
            folded, wanted = [fold(name) for name in names], fold(choice)
            if folded.count(wanted) == 1:
                return folded.index(wanted)
    if str(choice).strip().isdecimal() and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    raise ChoiceNeeded(f"{info.name} has no channel {choice}.\n{listing(info)}")
