"""LabVIEW's text measurement files."""

from acquisition.files.formats.lvm.measurement import read

__all__ = ["read"]
