"""`lsb-cbf certify`: proves a model's error bound, and stores it in the model."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from lsb_cbf_controller.cli.evaluate import JsonOption, WorldOption
from lsb_cbf_controller.cli.robot_flag import RobotOption, described_robot
from lsb_cbf_controller.cli.train import require_extra
from lsb_cbf_controller.errors import InputError

_PARTS = {
    "field": "the field overstates distances",
    "spacing": "the outline is off a probe",
    "headroom": "the ceiling's headroom",
    "rounding": "rounding",
}


def certify(
    model: Annotated[Path, typer.Option(metavar="FILE", help="A model from `lsb-cbf train`.")],
    world: WorldOption = None,
    robot: RobotOption = "cross",
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it with its bound.", show_default="in its place")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Prove how far a model can over-predict at any pose. The controller then takes that off each radius."""
    require_extra("certifying", "onnx")
    import onnx

    from lsb_cbf_controller.clearance.learned import LearnedClearance
    from lsb_cbf_controller.files import shipped
    from lsb_cbf_controller.files.atomic import replacing, require_writable
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.learning.proof import prove, with_bound

    begun, output = time.process_time(), output or model
    scene, footprint = load_world(shipped.world_file(world, robot)), described_robot(robot).robot.footprint
    LearnedClearance(model).require(scene, footprint)
    require_writable(output)
    graph = onnx.load_from_string(model.read_bytes())
    try:
        proof = prove(graph, scene, footprint)
    except InputError as error:
        raise InputError(f"{model}: no bound can be proven: {error}; make a new one with `lsb-cbf train`") from None
    with replacing(output) as temporary:
        temporary.write_bytes(with_bound(graph, proof))
    seconds = time.process_time() - begun
    if as_json:
        typer.echo(json.dumps({"proven_bound": sum(proof), **proof._asdict(), "cpu_seconds": seconds}))
        return
    typer.echo(f"At no pose does it over-predict by more than {1e3 * sum(proof):.2f} mm:")
    for name, metres in proof._asdict().items():
        typer.echo(f"  {_PARTS[name]:<32}{1e3 * metres:6.2f} mm")
    typer.echo(f"Proven in {seconds:.0f} s of CPU time. Wrote {output}.")
