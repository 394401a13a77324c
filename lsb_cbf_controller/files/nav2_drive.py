"""The kind of base that Nav2's parameters are for, and the facts that only that kind has."""

from __future__ import annotations

from collections.abc import Iterator

from lsb_cbf_controller.files.fields import Field
from lsb_cbf_controller.files.nav2_limits import Stated, axes_of, kinds_of
from lsb_cbf_controller.files.ros_parameters import Parameters
from lsb_cbf_controller.robot.drives import CAR, DIFFERENTIAL, OMNI

_SIDEWAYS = {
    "max_side_speed": ("vy_max", "max_vel_y"),
    "max_accel": ("ay_max", "acc_lim_y"),
    "max_decel": ("ay_min", "decel_lim_y"),
}
"""Each of our limits, and the parameters of MPPI and DWB that state it for sliding."""
_SMOOTHED = {
    "max_velocity": "max_side_speed",
    "min_velocity": "max_side_speed",
    "max_accel": "max_accel",
    "max_decel": "max_decel",
}


def drive_facts(controller: Parameters, smoother: Parameters, planner: Parameters) -> list[Stated]:
    """Empty for a differential base. Its stock file sets MPPI's `vy_max` and `min_turning_r` too, to no effect."""
    kinds = kinds_of(controller)
    if "mppi" in kinds and (model := controller.get("motion_model")):
        name = controller.get(f"{model.text()}.plugin", model).text().lower()
        if "omni" in name:
            return _omni(model, controller, smoother)
        if "ackermann" in name:
            keys = (f"{model.text()}.min_turning_r", "AckermannConstraints.min_turning_r")
            radii = [controller[key] for key in keys if key in controller]
            if not radii:
                raise model.error(f"a car's turning radius is missing; give {keys[-1]} beside it, in metres")
            return _car(model, radii[0], controller)
    if "dwb" in kinds and (sideways := controller.get("max_vel_y")) and sideways.number() > 0:
        return _omni(sideways, controller, smoother)
    if (radius := controller.get("min_turning_radius")) and radius.number() > 0:
        return _car(radius, radius, controller)
    turns, radius = controller.get("use_rotate_to_heading"), planner.get("minimum_turning_radius")
    return _car(turns, radius, controller) if "pursuit" in kinds and turns and not turns.flag() and radius else []


def _omni(sign: Field, controller: Parameters, smoother: Parameters) -> list[Stated]:
    """One that has been held to no sideways speed is driven as it has been."""
    stated = list(_sideways(controller, smoother))
    for key, value, source in stated:
        if key == "max_side_speed" and not value:
            return [Stated("drive", DIFFERENTIAL, source)]
    return [Stated("drive", OMNI, sign), *(limit for limit in stated if limit.value)]


def _sideways(controller: Parameters, smoother: Parameters) -> Iterator[Stated]:
    sources = [(key, controller[name]) for key, names in _SIDEWAYS.items() for name in names if name in controller]
    sources += [(key, axes_of(smoother[name])[1]) for name, key in _SMOOTHED.items() if name in smoother]
    return (Stated(key, abs(source.number()), source) for key, source in sources)


def _car(sign: Field, radius: Field, controller: Parameters) -> list[Stated]:
    facts = [Stated("drive", CAR, sign), Stated("min_turning_radius", radius.number(), radius)]
    wheelbase = controller.get("wheelbase")
    return facts + (
        [Stated("wheelbase", abs(wheelbase.number()), wheelbase)] if wheelbase and wheelbase.number() else []
    )
