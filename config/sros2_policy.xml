<?xml version="1.0" encoding="UTF-8"?>
<!-- An SROS 2 policy for config/cup_and_door.yaml; see docs/security.md. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/executive">
      <profiles>
        <profile ns="/" node="golog_executive">
          <services reply="ALLOW">
            <service>~/*</service>
            <service>doorbell</service>
          </services>
          <actions execute="ALLOW">
            <action>~/run_task</action>
          </actions>
          <actions call="ALLOW">
            <action>navigate_to_pose</action>
            <action>detect_cup</action>
            <action>grasp</action>
            <action>put_down</action>
            <action>put_in_dishwasher</action>
            <action>open_door</action>
          </actions>
          <topics publish="ALLOW">
            <topic>~/*</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>~/add_task</topic>
            <topic>~/remove_task</topic>
            <topic>doorbell</topic>
            <topic>/clock</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <!-- May ring the bell, and nothing else. -->
    <enclave path="/bell">
      <profiles>
        <profile ns="/" node="bell">
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <topics publish="ALLOW">
            <topic>doorbell</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
    <!-- For a restricted node. It cannot remove, pause or reconfigure. -->
    <enclave path="/guest">
      <profiles>
        <profile ns="/" node="guest">
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>/golog_executive/add_task</service>
          </services>
          <topics subscribe="ALLOW">
            <topic>/golog_executive/tasks</topic>
          </topics>
          <topics publish="ALLOW">
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
