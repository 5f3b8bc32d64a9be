# golog node --ros-args --params-file config/butler.yaml
/**:
  ros__parameters:
    domain: examples/butler.golog
    bindings: config/bindings/butler.yaml
