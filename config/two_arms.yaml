# golog node --ros-args --params-file config/two_arms.yaml
/**:
  ros__parameters:
    domain: examples/two_arms.golog
    bindings: config/bindings/two_arms.yaml
