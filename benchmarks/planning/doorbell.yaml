actions:
  drive: {action: navigate_to_pose, type: nav2_msgs/action/NavigateToPose, goal: {}}
internal: [answer, move, lift, drop, pour]
topics:
  doorbell: {type: std_msgs/msg/Empty, events: [doorbell]}
