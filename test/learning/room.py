"""A small room that is not shipped, and an L-shaped robot."""

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.world import World

ROOM = World((0, 0, 4, 2.5), [[(1.3, 0), (1.7, 0), (1.5, 1.3)], [(2.6, 2.5), (2.7, 1.3), (2.8, 2.5)]], [(0.5, 2, 0.05)])
ELL = Footprint([(-0.15, -0.12), (0.25, -0.12), (0.25, 0), (0, 0), (0, 0.18), (-0.15, 0.18)])
