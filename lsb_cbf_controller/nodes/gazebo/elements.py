"""The pieces that SDF is written in."""

from __future__ import annotations

from xml.etree.ElementTree import Element

FLOOR, WALLS = 1, 2
"""Bits of a collision mask. Wheels meet only the floor, so that nothing but the outline can touch a wall."""

Content = str | float | tuple[float, ...] | Element


def element(tag: str, *children: Element, name: str = "", **fields: Content) -> Element:
    """Each field becomes a child of that tag, which holds its text, its numbers or its element."""
    made = Element(tag, {"name": name} if name else {})
    for field, content in fields.items():
        made.append(child := Element(field))
        if isinstance(content, Element):
            child.append(content)
        else:
            child.text = " ".join(map(str, content)) if isinstance(content, tuple) else str(content)
    made.extend(children)
    return made


def attributed(made: Element, **attributes: str) -> Element:
    made.attrib.update(attributes)
    return made


def system(library: str, name: str, **settings: Content) -> Element:
    """One of Gazebo's own plugins."""
    return attributed(
        element("plugin", name=f"gz::sim::systems::{name}", **settings), filename=f"gz-sim-{library}-system"
    )


def collision(
    name: str, shape: Element, meets: int, friction: float | Element, at: tuple[float, ...] = (0, 0, 0)
) -> Element:
    grip = friction if isinstance(friction, Element) else element("ode", mu=friction, mu2=friction)
    surface = element("surface", element("contact", collide_bitmask=meets), friction=grip)
    return element("collision", surface, name=name, pose=(*at, 0, 0, 0), geometry=shape)


def visual(name: str, shape: Element, colour: tuple[float, float, float]) -> Element:
    material = element("material", ambient=(*colour, 1), diffuse=(*colour, 1), double_sided="true")
    return element("visual", material, name=name, geometry=shape)


def inertial(mass: float, gyration: float, ahead: float = 0.0) -> Element:
    """A mass with that radius of gyration about every axis, centred so far `ahead` of its link's origin."""
    moment = mass * gyration**2
    inertia = element("inertia", ixx=moment, iyy=moment, izz=moment)
    return element("inertial", inertia, mass=mass, pose=(ahead, 0, 0, 0, 0, 0))
