# golog node --ros-args --params-file config/parallel_gripper.yaml
/**:
  ros__parameters:
    domain: examples/carry.golog
    bindings: config/bindings/parallel_gripper.yaml
