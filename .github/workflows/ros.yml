# Builds with colcon and tests in ROS's own images, where the real launch and ros2 commands exist.
name: ROS

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    container: ros:${{ matrix.distro }}-ros-base
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/hddc_solver
      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src/hddc_solver --ignore-src -y
          apt-get install -y python3-venv
      - name: Build with colcon
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build --packages-select hddc_solver
          source install/setup.bash
          ros2 run hddc_solver hddc check robile4
      - name: Test
        working-directory: src/hddc_solver
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          make test
