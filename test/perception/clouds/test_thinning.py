import numpy as np
from depth import camera, walls
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from lsb_cbf_controller.perception.clouds.thinning import thinned

PLACE = (0.3, -0.1, 0.4)
WIRE = (1.5, 0.2, 0.0, 1.506, 0.206, 1.0)


def test_a_thinned_cloud_is_small_lies_on_the_whole_one_and_keeps_a_wire():
    whole = camera(PLACE, (640, 480)).cloud([WIRE, *walls(-3, -3, 3, 3)]).points
    mount = np.eye(4)
    mount[:3, :3], mount[:3, 3] = Rotation.from_euler("xyz", [-1.5, 0.2, -1.4]).as_matrix(), PLACE
    cloud = thinned((whole - PLACE) @ mount[:3, :3], mount)
    assert (cloud.sensor, len(cloud.points) < 5500) == (PLACE, True)
    assert KDTree(whole).query(cloud.points)[0].max() < 0.03
    on_the_wire = cloud.points[np.hypot(*(cloud.points[:, :2] - WIRE[:2]).T) < 0.01]
    assert np.ptp(on_the_wire[:, 2]) > 0.9
