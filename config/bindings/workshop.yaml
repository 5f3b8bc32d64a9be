# Ties examples/workshop.golog to PyRoboSim 3.2.1, which has one server for all its actions.

actions:
  navigate:
    <<: &pyrobosim
      action: execute_action
      type: pyrobosim_msgs/action/ExecuteTaskAction
      # The goal's own status is SUCCEEDED also when the action has failed.
      success: execution_result.status = 0
    goal: {action: {robot: robot, type: navigate, target_location: $s}}
    repeatable: true
  take:  {<<: *pyrobosim, goal: {action: {robot: robot, type: pick, object: $i}}}
  place: {<<: *pyrobosim, goal: {action: {robot: robot, type: place, object: $i}}}
  open:  {<<: *pyrobosim, goal: {action: {robot: robot, type: open, target_location: $d}}}
  close: {<<: *pyrobosim, goal: {action: {robot: robot, type: close, target_location: $d}}}

topics:
  robot/robot_state: {type: pyrobosim_msgs/msg/RobotState, fluents: {battery: battery_level}}
