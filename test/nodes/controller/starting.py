"""The controller alone, with parameters that no launch argument sets."""

import json

from nodes.processes import NODE


def start_with(network, namespace="", **parameters):
    settings = {"use_sim_time": network.simulated, **parameters}
    (path := network.folder / "parameters.yaml").write_text(
        json.dumps({"/**": {"ros__parameters": settings}}, default=str, ensure_ascii=False), encoding="utf-8"
    )
    return network.start([*NODE, "controller", "--ros-args", "-r", f"__ns:=/{namespace}", "--params-file", str(path)])
