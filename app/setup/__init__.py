"""What is to be metered, and how: the setup, options, and the choice of channels."""

from app.setup.model import Calibration, Channels, FileSource, Setup, SimulatorSource, load_setup, parse_setup

__all__ = ["Calibration", "Channels", "FileSource", "Setup", "SimulatorSource", "load_setup", "parse_setup"]
