# A hall of 10 x 7 m, for the mecanum platform and the forklift.
bounds: [0, 0, 10, 7]
obstacles:
  # Two racks
  - polygon: [[0, 2.2], [5.5, 2.2], [5.5, 3.1], [0, 3.1]]
  - polygon: [[8.4, 0], [10, 0], [10, 3.1], [8.4, 3.1]]
  # A bench, with a bay 0.2 m longer than the platform, and a recess for its arm
  - polygon: [[0, 5.8], [0.8, 5.8], [0.8, 6.6], [1.3, 6.6], [1.3, 6.9], [1.7, 6.9], [1.7, 6.6], [2.2, 6.6], [2.2, 5.8],
              [4, 5.8], [4, 7], [0, 7]]
  # The three blocks of a pallet, between two stacks
  - polygon: [[5.5, 6.1], [5.6, 6.1], [5.6, 7], [5.5, 7]]
  - polygon: [[5.92, 6.1], [6.08, 6.1], [6.08, 7], [5.92, 7]]
  - polygon: [[6.4, 6.1], [6.5, 6.1], [6.5, 7], [6.4, 7]]
  - polygon: [[4.3, 5.9], [5.3, 5.9], [5.3, 7], [4.3, 7]]
  - polygon: [[6.7, 5.9], [7.7, 5.9], [7.7, 7], [6.7, 7]]
  # A pillar
  - circle: [3.2, 4.2, 0.15]
