# Ties examples/cup_and_door_plain.golog to Nav2 and to one Skill server for each other action.

places: ../../worlds/apartment.yaml

actions:
  drive_to:
    action: navigate_to_pose
    type: nav2_msgs/action/NavigateToPose
    goal: {pose: $p}
    # The hand-over estimates its drives from wherever the robot is.
    feedback:
      fluents: {x: current_pose.pose.position.x, y: current_pose.pose.position.y}
    retries: 2
    repeatable: true
  grasp:             {action: grasp,             type: golog_executive/action/Skill}
  put_down:          {action: put_down,          type: golog_executive/action/Skill}
  put_in_dishwasher: {action: put_in_dishwasher, type: golog_executive/action/Skill}
  open_door:         {action: open_door,         type: golog_executive/action/Skill}

topics:
  doorbell: {type: std_msgs/msg/Empty, events: [doorbell]}
