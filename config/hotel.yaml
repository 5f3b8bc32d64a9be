# golog node --ros-args --params-file config/hotel.yaml
/**:
  ros__parameters:
    domain: examples/hotel.golog
    bindings: config/bindings/hotel.yaml
