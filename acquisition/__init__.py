"""Samples from devices, the simulator and files, all through one contract."""

from acquisition.source import Block, Channel, Source, SourceError, SourceLost, StreamInfo

__all__ = ["Block", "Channel", "Source", "SourceError", "SourceLost", "StreamInfo"]
