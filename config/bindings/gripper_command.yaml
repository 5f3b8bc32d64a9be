# examples/carry.golog with Nav2 and the gripper controller of ros2_control on Humble and Jazzy.
# It has not run on a physical robot. Put in your own places, and your gripper's range and force.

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
    repeatable: true
  open_gripper:
    action: gripper_controller/gripper_cmd
    type: control_msgs/action/GripperCommand
    goal: {command: {position: 0.08, max_effort: 20}}
    success: reached_goal
    result:
      fluents: {gripper_open: true}
    timeout: 10
    repeatable: true
  close_gripper:
    action: gripper_controller/gripper_cmd
    type: control_msgs/action/GripperCommand
    goal: {command: {position: 0.0, max_effort: 20}}
    # Fingers that close all the way have missed. Without allow_stalling, a stall is aborted.
    success: stalled
    success_if_aborted: stalled
    result:
      fluents: {gripper_open: false}
    timeout: 10
    repeatable: true
