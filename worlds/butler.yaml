# The flat of apartment.yaml, with a charging dock and a robot that speaks and carries a tray.
size: [10.0, 7.0]
walls:
  - [[6.0, 0.0], [6.0, 4.0]]
door: {hinge: [0.0, 5.05], width: 0.9, colour: blue}
furniture:
  table:      {centre: [1.5, 2.0], size: [0.8, 1.2], height: 0.72}
  counter:    {centre: [4.0, 6.7], size: [1.6, 0.6], height: 0.85}
  dishwasher: {centre: [9.7, 1.5], size: [0.6, 0.6], height: 0.82}
places:
  dock:    [5.4, 0.5, 0.0]
  table:   [2.4, 2.0, 3.1416]
  counter: [4.0, 5.9, 1.5708]
  kitchen: [8.9, 1.5, 0.0]
  door:    [0.7, 5.5, 3.1416]
mailboxes: [dock, table, counter, kitchen, door]   # where things can be picked up and dropped off
durations: {pick_up: 3, drop_off: 3}
battery: {level: 0.9, driving_time: 600, standing_time: 7200}
skills:
  charge: {duration: 40, at: dock}
  fill_kettle: {duration: 5, at: kitchen}
  say: {duration: 3}
