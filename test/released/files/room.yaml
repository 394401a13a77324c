version: 1
bounds: [0, 0, 3, 2]
obstacles:
  - polygon: [[1.3, 0], [1.7, 0], [1.5, 0.8]]
  - circle: [2.2, 1.8, 0.1]
