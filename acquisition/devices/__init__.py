"""Live sources: NI-DAQmx devices and sound cards. Their libraries are loaded on use."""

from acquisition.devices.listing import DeviceList, NiDevice, list_devices
from acquisition.devices.ni_daq import NiDaq
from acquisition.devices.portaudio import SoundDevice
from acquisition.devices.settings import NiDaqSettings, NiInput, SoundCardSettings
from acquisition.devices.sound_card import SoundCard

__all__ = [
    "DeviceList",
    "NiDaq",
    "NiDaqSettings",
    "NiDevice",
    "NiInput",
    "SoundCard",
    "SoundCardSettings",
    "SoundDevice",
    "list_devices",
]
