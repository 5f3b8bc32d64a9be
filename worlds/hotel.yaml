# A lobby with a desk, and three rooms. examples/hotel.golog does not know room103 at first.
size: [12.0, 5.0]
walls:
  - [[5.0, 3.0], [5.0, 5.0]]
  - [[9.0, 3.0], [9.0, 5.0]]
places:
  desk:    [1.0, 1.0, 0.0]
  room101: [3.0, 4.0, 1.5708]
  room102: [7.0, 4.0, 1.5708]
  room103: [11.0, 4.0, 1.5708]
mailboxes: [desk, room101, room102, room103]   # where things can be picked up and dropped off
durations: {pick_up: 3, drop_off: 3}
skills:
  say: {duration: 2}
