# Nav2 on Humble, for the Robotino of launch/gazebo.launch.py. Later ones have nav2_jazzy.yaml.
# What is not here keeps its default.
# That launch file's Nav2 sets each use_sim_time that it finds, so every node needs one.

bt_navigator:
  ros__parameters:
    use_sim_time: true
    # In milliseconds, and generous: Gazebo shares the processor.
    default_server_timeout: 1000
    bt_loop_duration: 100

controller_server:
  ros__parameters:
    use_sim_time: true
    controller_frequency: 10.0
    failure_tolerance: 0.5
    goal_checker_plugins: [goal_checker]
    controller_plugins: [FollowPath]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.08     # the arm must reach the furniture from there
      yaw_goal_tolerance: 0.15
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.4
      approach_velocity_scaling_dist: 0.4
      rotate_to_heading_angular_vel: 1.25
      max_angular_accel: 6.0

planner_server:
  ros__parameters:
    use_sim_time: true
    planner_plugins: [GridBased]
    GridBased:
      plugin: nav2_navfn_planner/NavfnPlanner
      tolerance: 0.05

velocity_smoother:
  ros__parameters:
    use_sim_time: true
    max_velocity: [0.5, 0.5, 1.25]
    min_velocity: [-0.5, -0.5, -1.25]
    max_accel: [2.5, 2.5, 6.0]
    max_decel: [-2.5, -2.5, -6.0]

global_costmap:
  global_costmap:
    ros__parameters:
      use_sim_time: true
      robot_radius: 0.24
      resolution: 0.05
      plugins: [walls, seen, margin]
      walls:
        plugin: nav2_costmap_2d::StaticLayer
      seen:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: lidar
        lidar: {topic: /scan, data_type: LaserScan, clearing: true, max_obstacle_height: 1.0}
      margin:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.6
        cost_scaling_factor: 4.0

local_costmap:
  local_costmap:
    ros__parameters:
      use_sim_time: true
      global_frame: odom
      rolling_window: true
      width: 3
      height: 3
      robot_radius: 0.24
      resolution: 0.05
      plugins: [seen, margin]
      seen:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: lidar
        lidar: {topic: /scan, data_type: LaserScan, clearing: true, max_obstacle_height: 1.0}
      margin:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.4

smoother_server: {ros__parameters: {use_sim_time: true}}
behavior_server: {ros__parameters: {use_sim_time: true}}
waypoint_follower: {ros__parameters: {use_sim_time: true}}
