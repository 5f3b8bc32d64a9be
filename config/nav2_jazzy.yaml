# Nav2 on Jazzy and Kilted, for the Robotino of launch/gazebo.launch.py. Humble's is nav2.yaml.
# What is not here keeps its default. Nav2's launch file sets use_sim_time for every node.
# The base takes a plain Twist, so each node that handles one turns Kilted's stamp off.

bt_navigator:
  ros__parameters:
    # In milliseconds, and generous: Gazebo shares the processor.
    default_server_timeout: 1000
    bt_loop_duration: 100

controller_server:
  ros__parameters:
    enable_stamped_cmd_vel: false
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
    planner_plugins: [GridBased]
    GridBased:
      plugin: nav2_navfn_planner::NavfnPlanner
      tolerance: 0.05

velocity_smoother:
  ros__parameters:
    enable_stamped_cmd_vel: false
    max_velocity: [0.5, 0.5, 1.25]
    min_velocity: [-0.5, -0.5, -1.25]
    max_accel: [2.5, 2.5, 6.0]
    max_decel: [-2.5, -2.5, -6.0]

global_costmap:
  global_costmap:
    ros__parameters:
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

behavior_server:
  ros__parameters:
    enable_stamped_cmd_vel: false

# Every velocity passes through it on its way to cmd_vel.
collision_monitor:
  ros__parameters:
    enable_stamped_cmd_vel: false
    base_frame_id: base_link
    polygons: [base]
    base: {type: circle, radius: 0.225, action_type: approach, time_before_collision: 0.5}
    observation_sources: [lidar]
    lidar: {type: scan, topic: scan}

# It is not used, but Nav2 starts it, and it refuses to start without a kind of dock.
docking_server:
  ros__parameters:
    enable_stamped_cmd_vel: false
    dock_plugins: [dock]
    dock:
      plugin: opennav_docking::SimpleChargingDock
