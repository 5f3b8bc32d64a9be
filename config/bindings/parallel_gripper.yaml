# examples/carry.golog with Nav2 and the parallel gripper controller of ros2_control, as on Kilted.
# It has not run on a physical robot. Put in your gripper's range and force.

include: gripper_command.yaml  # The places and drive_to.

actions:
  open_gripper:
    action: gripper_controller/gripper_cmd
    type: control_msgs/action/ParallelGripperCommand
    # The controller rejects a goal that has not exactly one position.
    goal: {command: {position: [0.08], effort: [20]}}
    success: reached_goal
    result:
      fluents: {gripper_open: true}
    timeout: 10
    repeatable: true
  close_gripper:
    action: gripper_controller/gripper_cmd
    type: control_msgs/action/ParallelGripperCommand
    goal: {command: {position: [0.0], effort: [20]}}
    # Fingers that close all the way have missed. Without allow_stalling, a stall is aborted.
    success: stalled
    success_if_aborted: stalled
    result:
      fluents: {gripper_open: false}
    timeout: 10
    repeatable: true
