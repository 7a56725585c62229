<?xml version="1.0" encoding="UTF-8"?>
<!-- One drive as CAD tools export it: on a turned bracket, with wheels that spin about their z. -->
<robot name="wägelchen" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="base_footprint"/>
  <link name="bracket">
    <inertial>
      <origin xyz="0 0.2 0" rpy="1.5707963267949 0 0"/>
      <mass value="8"/>
      <inertia ixx="1" iyy="2" izz="3" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fork"/>
  <link name="axle"><inertial><mass value="2"/></inertial></link>
  <link name="one"><collision><geometry><cylinder radius="0.05" length="0.03"/></geometry></collision></link>
  <link name="two"><collision><geometry><mesh filename="wheel.stl"/></geometry></collision></link>
  <link name="swivel"/>
  <link name="roller"/>
  <joint name="mount" type="fixed">
    <parent link="base_footprint"/><child link="bracket"/>
    <origin xyz="0.2 0.1 0.15" rpy="0 0 1.5707963267949"/>
  </joint>
  <joint name="front_pivot_joint" type="continuous">
    <parent link="bracket"/><child link="fork"/>
    <origin xyz="0.03 0 -0.05"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="trail" type="fixed">
    <parent link="fork"/><child link="axle"/>
    <origin xyz="0.01 0 -0.05"/>
  </joint>
  <joint name="hub_a" type="continuous">
    <parent link="axle"/><child link="one"/>
    <origin xyz="0 0.04 0" rpy="-1.5707963267949 0 0"/><axis xyz="0 0 1"/>
    <limit effort="2" velocity="30"/>
  </joint>
  <joint name="hub_b" type="continuous">
    <parent link="axle"/><child link="two"/>
    <origin xyz="0 -0.04 0" rpy="1.5707963267949 0 0"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="passive_swivel" type="continuous">
    <parent link="base_footprint"/><child link="swivel"/>
    <origin xyz="-0.2 0 0.1"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="passive_roller" type="continuous">
    <parent link="swivel"/><child link="roller"/>
    <origin xyz="-0.03 0 -0.05"/><axis xyz="0 1 0"/>
  </joint>
</robot>
