# Ties examples/hotel.golog to Nav2 and to Skill servers. Orders come in by ~/event:
#   golog task event 'order([stop("room102", "towels"), stop("room101", "tea")], 300)'

place_fluent: spot

actions:
  drive_to:
    action: navigate_to_pose
    type: nav2_msgs/action/NavigateToPose
    goal: {pose: $name}
    repeatable: true
  drive_through:
    action: navigate_to_pose
    type: nav2_msgs/action/NavigateToPose
    goal: {pose: $p}
    repeatable: true
  say:      {action: say,      type: golog_executive/action/Skill, repeatable: true}
  pick_up:  {action: pick_up,  type: golog_executive/action/Skill}
  drop_off: {action: drop_off, type: golog_executive/action/Skill}

topics:
  escort:
    type: nav_msgs/msg/Path
    events:
      escort: {arguments: [poses]}
  guest_follows:
    type: std_msgs/msg/Bool
    fluents: {guest_follows: data}
