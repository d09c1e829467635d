"""The release number, which stored study runs record."""

__version__ = "0.8.0"
