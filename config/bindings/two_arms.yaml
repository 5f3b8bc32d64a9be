# Ties examples/two_arms.golog to a detector, two arms and two grippers of ros2_control.
# It has run only against test servers. Put in your own names, frames and gripper range.

frame: base_link

tf:
  fluents:
    hand(left): left_hand
    hand(right): right_hand

topics:
  detections:
    type: visualization_msgs/msg/MarkerArray
    read_in: base_link
    fluents:
      seen:
        from: markers
        only_if: action = ADD
        fields: {name: text, at: pose}

actions:
  reach:
    action: ${a}_arm/reach
    type: golog_executive/action/Reach
    goal: {pose: $to}
    timeout: 30
    repeatable: true
  grip:
    action: ${a}_gripper/gripper_cmd
    type: control_msgs/action/GripperCommand
    goal: {command: {position: 0.0, max_effort: 20}}
    # Fingers that close all the way have missed.
    success: stalled
    success_if_aborted: stalled
    timeout: 10
    repeatable: true
  release:
    action: ${a}_gripper/gripper_cmd
    type: control_msgs/action/GripperCommand
    goal: {command: {position: 0.08, max_effort: 20}}
    timeout: 10
    repeatable: true
