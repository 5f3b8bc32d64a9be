# golog node --ros-args --params-file config/workshop.yaml
/**:
  ros__parameters:
    domain: examples/workshop.golog
    bindings: config/bindings/workshop.yaml
