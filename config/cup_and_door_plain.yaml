# golog node --ros-args --params-file config/cup_and_door_plain.yaml
/**:
  ros__parameters:
    domain: examples/cup_and_door_plain.golog
    bindings: config/bindings/cup_and_door_plain.yaml
