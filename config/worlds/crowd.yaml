# A 10 x 6 m hall with six people and a trolley, driven from (0.7, 3) to (9.3, 3).
# They repeat their rounds for ever, and take no notice of the robot. No round passes the start or the goal.
bounds: [0, 0, 10, 6]
obstacles:
  - circle: [3.6, 4.6, 0.2]
  - circle: [3.6, 1.4, 0.2]
  - polygon: [[0, 5.2], [1.4, 5.2], [1.4, 6], [0, 6]]
  - polygon: [[8.8, 0], [10, 0], [10, 0.8], [8.8, 0.8]]
movers:
  # Rows are t, x, y. Two people cross the hall, and pause at each side.
  - &person
    radius: 0.25
    legs: true
    repeat: true
    path: [[0, 2.5, 5.4], [5.5, 2.5, 0.6], [7, 2.5, 0.6], [12.5, 2.5, 5.4], [14, 2.5, 5.4]]
  - <<: *person
    path: [[1, 8.2, 5.4], [2, 8.2, 5.4], [7, 8.2, 0.7], [9, 8.2, 0.7], [14, 8.2, 5.4]]
  # One comes head-on, and goes back along the wall.
  - <<: *person
    path: [[0, 7.6, 3.1], [1.5, 7.4, 3.1], [8, 1.6, 3], [10.5, 1.9, 5.4], [16, 7.5, 5.5], [19, 7.6, 3.1]]
  # Two walk side by side.
  - <<: *person
    path: [[0, 4.4, 0.5], [3.5, 4.4, 0.5], [9.5, 4.9, 4.9], [12, 4.9, 4.9], [18, 4.4, 0.5]]
  - <<: *person
    path: [[0, 5, 0.5], [3.5, 5, 0.5], [9.5, 5.5, 4.9], [12, 5.5, 4.9], [18, 5, 0.5]]
  # One strolls in a corner.
  - <<: *person
    path: [[0, 0.6, 0.6], [3, 1.8, 1.6], [5, 1.8, 0.5], [8, 0.6, 0.6]]
  # The trolley shuttles across the hall.
  - polygon: [[0.6, 0.3], [-0.6, 0.3], [-0.6, -0.3], [0.6, -0.3]]
    repeat: true
    path: [[0, 6.7, 0.8], [6, 6.7, 0.8], [12, 6.7, 4.4], [14, 6.7, 4.4], [20, 6.7, 0.8]]
