"""The error that stops the robot until its inputs can be trusted again."""

from lsb_cbf_controller.errors import LsbCbfError


class Fault(LsbCbfError):
    """An input is missing, stale or nonsense. The text stays the same while the fault lasts, so it is logged once."""
