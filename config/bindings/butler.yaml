# Ties examples/butler.golog to Nav2 and to Skill servers. Orders come in by ~/event:
#   golog task event "order(tea, table, 240)"

places: ../../worlds/butler.yaml

actions:
  drive_to:
    action: navigate_to_pose
    type: nav2_msgs/action/NavigateToPose
    goal: {pose: $p}
    retries: 2
    repeatable: true
  say:         {action: say,         type: golog_executive/action/Skill, repeatable: true}
  charge:      {action: charge,      type: golog_executive/action/Skill, repeatable: true}
  fill_kettle: {action: fill_kettle, type: golog_executive/action/Skill, repeatable: true}
  pick_up:     {action: pick_up,     type: golog_executive/action/Skill}
  drop_off:    {action: drop_off,    type: golog_executive/action/Skill}
