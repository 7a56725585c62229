#!/usr/bin/env bash
# Usage: install.sh VENV
# Build tf2_msgs, and bond beside it, into a virtual environment that holds the ROS wheels.
# Needs CMake and g++.
set -euo pipefail
prefix=$(cd "$1" && pwd)
build=$(mktemp -d)
exec 3>&2
trap '(($? == 0)) || tail -n 30 "$build/log" >&3; rm -rf "$build"' EXIT
export AMENT_PREFIX_PATH=$prefix PATH=$prefix/bin:$PATH
unset MAKEFLAGS
{
  # The wheels name include folders of the machine that built them, and CMake refuses those.
  sed -i 's|"/opt/python[^"]*"|""|' \
    "$prefix"/share/*/cmake/export_*__rosidl_generator_pyExport.cmake
  for message in tf2_msgs/TFMessage bond/Status; do
    package=${message%/*} name=${message#*/}
    cmake -S "$(dirname "$0")/../$package" -B "$build/$package" -DBUILD_TESTING=OFF \
      -DPython3_EXECUTABLE="$prefix/bin/python" \
      -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_INSTALL_PREFIX="$prefix"
    cmake --build "$build/$package" --parallel 2
    cmake --install "$build/$package"
    (cd "$build" && python -c "from $package.msg import $name; $name.__import_type_support__()")
  done
} >"$build/log" 2>&1
