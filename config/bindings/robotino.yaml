# examples/carry.golog on a Robotino: Nav2, and the driver of robocup-logistics/ros2-robotino.
# It has not run on a physical robot. Put in the places of your own map.

places:
  home:  [0.0, 0.0, 0.0]
  shelf: [2.0, 0.5, 1.5708]
  bench: [0.5, 3.0, 3.1416]

actions:
  drive_to:
    action: navigate_to_pose
    type: nav2_msgs/action/NavigateToPose
    goal: {pose: $p}
    timeout: 300
    retries: 2
    server_timeout: 120  # Nav2 rejects goals until it is active.
    repeatable: true
  # The service answers before the fingers have moved, so the domain waits for gripper_open.
  # The driver publishes that only when it changes, and does not latch it.
  open_gripper:
    service: set_gripper_state
    type: rto_msgs/srv/SetGripperState
    request: {state: true}
    repeatable: true
  close_gripper:
    service: set_gripper_state
    type: rto_msgs/srv/SetGripperState
    request: {state: false}
    repeatable: true

topics:
  gripper_state:
    type: rto_msgs/msg/GripperState
    fluents: {gripper_open: state}
  bumper:
    type: std_msgs/msg/Bool
    fluents: {in_contact: data}
    events:
      collision: {when: data}
