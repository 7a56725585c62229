// Steps a world on Gazebo's physics engine, without its server.
//
// Usage: stepper ENGINE WORLD MODEL JOINT...
// Reads raw doubles: a number of steps, then a torque for each joint.
// Answers with x, y, z, roll, pitch, yaw, the world's vx, vy, wz, then each position and velocity.

#include <cstdio>
#include <iostream>
#include <vector>

#include <ignition/math/eigen3/Conversions.hh>
#include <ignition/physics/ForwardStep.hh>
#include <ignition/physics/FrameSemantics.hh>
#include <ignition/physics/GetEntities.hh>
#include <ignition/physics/Joint.hh>
#include <ignition/physics/RequestEngine.hh>
#include <ignition/physics/sdf/ConstructWorld.hh>
#include <ignition/plugin/Loader.hh>
#include <sdf/Physics.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>

namespace physics = ignition::physics;

struct Features : physics::FeatureList<
  physics::sdf::ConstructSdfWorld, physics::ForwardStep, physics::LinkFrameSemantics,
  physics::GetModelFromWorld, physics::GetLinkFromModel, physics::GetJointFromModel,
  physics::GetBasicJointState, physics::SetBasicJointState> {};

int main(int count, char **words) {
  sdf::Root root;
  for (const auto &error : root.Load(words[2])) {
    std::cerr << error << "\n";
    return 1;
  }
  ignition::plugin::Loader loader;
  loader.LoadLib(words[1]);
  auto engine = physics::RequestEngine3d<Features>::From(
    loader.Instantiate("ignition::physics::dartsim::Plugin"));
  auto world = engine->ConstructWorld(*root.WorldByIndex(0));
  auto model = world->GetModel(words[3]);
  auto base = model->GetLink("base_link");
  std::vector<physics::Joint3dPtr<Features>> joints;
  for (int word = 4; word < count; ++word) joints.push_back(model->GetJoint(words[word]));

  physics::ForwardStep::Input input;
  physics::ForwardStep::State state;
  physics::ForwardStep::Output output;
  using Duration = std::chrono::steady_clock::duration;
  input.Get<Duration>() = std::chrono::round<Duration>(
    std::chrono::duration<double>(root.WorldByIndex(0)->PhysicsDefault()->MaxStepSize()));

  std::vector<double> request(1 + joints.size());
  while (std::fread(request.data(), sizeof(double), request.size(), stdin) == request.size()) {
    for (int step = 0; step < request[0]; ++step) {
      for (std::size_t j = 0; j < joints.size(); ++j) joints[j]->SetForce(0, request[1 + j]);
      world->Step(output, state, input);
    }
    const auto frame = base->FrameDataRelativeToWorld();
    const auto pose = ignition::math::eigen3::convert(frame.pose);
    std::vector<double> answer{
      pose.X(), pose.Y(), pose.Z(), pose.Roll(), pose.Pitch(), pose.Yaw(),
      frame.linearVelocity.x(), frame.linearVelocity.y(), frame.angularVelocity.z()};
    for (const auto &joint : joints) answer.push_back(joint->GetPosition(0));
    for (const auto &joint : joints) answer.push_back(joint->GetVelocity(0));
    std::fwrite(answer.data(), sizeof(double), answer.size(), stdout);
    std::fflush(stdout);
  }
}
