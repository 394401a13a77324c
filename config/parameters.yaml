# The controller's defaults. Copy this file, change what differs, and launch with params_file:=FILE.
/**/controller:
  ros__parameters:
    map_frame: map
    map_free_up_to: 64        # the highest value on the map topic that is free
    base_frame: ""            # empty: the odometry's child frame
    pose_from_tf: true        # false: the pose on the odom topic, even where tf has one
    scan: true
    scan_topics: scan         # several: [front/scan, rear/scan]
    cloud_topics: ""          # PointCloud2, such as [camera/depth/points]
    allow_unknown: false      # true: go by lidar through what the map has not seen
    enable_stamped_cmd_vel: false
    keepout_mask: ""          # the YAML of a Nav2 mask
    speed_mask: ""
    patience: 25.0            # s for which someone in the only way is waited for
    odom_timeout: 0.3         # s
    scan_timeout: 0.5         # s
    cloud_timeout: 1.0        # s
    transform_timeout: 1.0    # s
    # These override the robot file's.
    # xy_goal_tolerance: 0.05 # m
    # yaw_goal_tolerance: 0.1 # rad
