<?xml version="1.0" encoding="UTF-8"?>
<!-- Receive by UDP, not by shared memory. starting.py says why. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="golog_executive" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
