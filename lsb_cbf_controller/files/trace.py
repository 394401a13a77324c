"""A run's trace as CSV."""

from __future__ import annotations

import os

from lsb_cbf_controller.files.atomic import replacing
from lsb_cbf_controller.geometry.pose import Array, OmniTwist, Pose

TRACE_COLUMNS = ("t", *Pose._fields, *OmniTwist._fields)
"""Only an omni base has the last."""


def write_trace(path: str | os.PathLike[str], trace: Array) -> None:
    """Write rows of time, pose and twist, each number with the digits that read back as the same double."""
    rows = (",".join(map(repr, [round(time, 9), *rest])) for time, *rest in trace.tolist())
    with replacing(path) as temporary:
        temporary.write_text("\n".join([",".join(TRACE_COLUMNS[: trace.shape[1]]), *rows, ""]), encoding="ascii")
