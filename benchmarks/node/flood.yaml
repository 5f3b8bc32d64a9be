include: robot.yaml
topics:
  level:
    type: std_msgs/msg/Int32
    fluents: {level: data}
    events: {alarm: {when: data < 0}}
  costmap:
    type: nav_msgs/msg/OccupancyGrid
    fluents: {cells: count(data)}
    events: {alarm: {when: max(data) > 90}}
