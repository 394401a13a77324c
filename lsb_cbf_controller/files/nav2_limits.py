"""The limits of speed and acceleration that Nav2's controller and velocity smoother state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lsb_cbf_controller.files.fields import Field
from lsb_cbf_controller.files.ros_parameters import Parameters

_REVERSE = "max_reverse_speed"
_CONTROLLERS: dict[str, dict[str, tuple[str, ...]]] = {
    "mppi": {
        "max_speed": ("vx_max",),
        _REVERSE: ("vx_min",),
        "max_turn_rate": ("wz_max",),
        "max_accel": ("ax_max",),
        "max_decel": ("ax_min",),
        "max_turn_accel": ("az_max",),
    },
    "dwb": {
        "max_speed": ("max_vel_x",),
        _REVERSE: ("min_vel_x",),
        "max_turn_rate": ("max_vel_theta",),
        "max_accel": ("acc_lim_x",),
        "max_decel": ("decel_lim_x",),
        "max_turn_accel": ("acc_lim_theta", "decel_lim_theta"),
    },
    "pursuit": {
        "max_speed": ("desired_linear_vel", "max_linear_vel"),
        _REVERSE: ("min_linear_vel",),
        "max_turn_rate": ("rotate_to_heading_angular_vel", "max_angular_vel", "min_angular_vel"),
        "max_accel": ("max_linear_accel",),
        "max_decel": ("max_linear_decel",),
        "max_turn_accel": ("max_angular_accel", "max_angular_decel"),
    },
    "graceful": {"max_speed": ("v_linear_max",), "max_turn_rate": ("v_angular_max",)},
}
"""By a word in the plugin's name: each of our limits, and the parameters that state it."""
_MAY_REVERSE = {"pursuit": "allow_reversing", "graceful": "allow_backward"}
"""These controllers reverse only when told to, and then as fast as they go forward."""
_SMOOTHER = {
    "max_velocity": ("max_speed", "max_turn_rate"),
    "min_velocity": (_REVERSE, "max_turn_rate"),
    "max_accel": ("max_accel", "max_turn_accel"),
    "max_decel": ("max_decel", "max_turn_accel"),
}
"""The limits that the first and the last number of each list state."""
_AXES = (3, 6)
"""x, y and yaw; or, after Kilted, those with z, roll and pitch between."""


class Stated(NamedTuple):
    """A value for a key of a robot file, and where Nav2's file has it."""

    key: str
    value: Any
    source: Field


def tightest_limits(controller: Parameters, smoother: Parameters, others: Iterable[Stated]) -> dict[str, Stated]:
    """A command passes both, so the tighter of the two is what the base has been getting."""
    tightest: dict[str, Stated] = {}
    for stated in (*_of_controller(controller), *_of_smoother(smoother), *others):
        if stated.key not in tightest or stated.value < tightest[stated.key].value:
            tightest[stated.key] = stated
    return tightest


def kinds_of(controller: Parameters) -> list[str]:
    """What another plugin has left in the section means nothing. An unknown one may use the names of any."""
    plugin = controller.get("primary_controller") or controller.get("plugin")
    named = [kind for kind in _CONTROLLERS if plugin and kind in plugin.text().lower()]
    return named or list(_CONTROLLERS)


def _of_controller(controller: Parameters) -> Iterator[Stated]:
    for kind in kinds_of(controller):
        limits = [
            _stated(key, controller[name])
            for key, names in _CONTROLLERS[kind].items()
            for name in names
            if name in controller
        ]
        yield from limits
        forward = [stated for stated in limits if stated.key == "max_speed"]
        if kind in _MAY_REVERSE and forward:
            switch = controller.get(_MAY_REVERSE[kind])
            speed = forward[0].value if switch and switch.flag() else 0.0
            yield Stated(_REVERSE, speed, switch or controller.get("plugin", forward[0].source))
        if kind == "dwb" and (overall := controller.get("max_speed_xy")) and overall.number() > 0:
            yield _stated("max_speed", overall)


def _of_smoother(smoother: Parameters) -> Iterator[Stated]:
    for name, (along, around) in _SMOOTHER.items():
        if name in smoother:
            axes = axes_of(smoother[name])
            yield from (_stated(along, axes[0]), _stated(around, axes[-1]))


def axes_of(limits: Field) -> list[Field]:
    axes = limits.items("[x, y, theta]")
    if len(axes) not in _AXES:
        raise limits.error(f"expected 3 numbers, found {len(axes)}; write it as [x, y, theta], with decimal points")
    return axes


def _stated(key: str, source: Field) -> Stated:
    """Nav2 writes reversing and braking as negative numbers. A least speed above 0 forbids reversing."""
    number = source.number()
    return Stated(key, max(0.0, -number) if key == _REVERSE else abs(number), source)
