// A system plugin for Gazebo Harmonic that steps the world in time with `sensor-selector sitl`. See lockstep.hh.
#include <gz/plugin/Register.hh>
#include <gz/sim/Link.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>

#include "lockstep.hh"

namespace sensor_selector {

using gz::math::Quaterniond;
using gz::math::Vector3d;

class Lockstep : public gz::sim::System, public gz::sim::ISystemConfigure, public gz::sim::ISystemPreUpdate {
 public:
  void Configure(const gz::sim::Entity &model, const std::shared_ptr<const sdf::Element> &sdf,
                 gz::sim::EntityComponentManager &world, gz::sim::EventManager &) override {
    body_ = gz::sim::Link(gz::sim::Model(model).LinkByName(world, "base_link"));
    body_.EnableVelocityChecks(world);
    stepsPerExchange_ = sdf->Get<int>("steps_per_exchange");
    gravity_ = sdf->Get<Vector3d>("gravity");
    mass_ = sdf->Get<double>("mass");
  }

  // The reply goes out before the next step and not after its own, where Gazebo would run it on another thread.
  void PreUpdate(const gz::sim::UpdateInfo &info, gz::sim::EntityComponentManager &world) override {
    if (info.paused) return;
    const auto pose = body_.WorldPose(world).value();
    if (steps_ % stepsPerExchange_ == 0) {
      if (steps_ > 0) {
        exchange_.BeginReply(pose.Pos(), body_.WorldLinearVelocity(world).value(), pose.Rot());
        exchange_.EndReply();
      }
      exchange_.ReadControls(gravity_);
    }
    steps_++;

    const Vector3d rate = pose.Rot().RotateVectorReverse(body_.WorldAngularVelocity(world).value());
    const Vector3d turn = pose.Rot() * exchange_.AngularAcceleration(pose.Rot(), rate);
    body_.AddWorldWrench(world, exchange_.SpecificForce(pose.Rot()) * mass_, body_.WorldInertiaMatrix(world).value() * turn);
  }

 private:
  Exchange<Vector3d, Quaterniond> exchange_;
  gz::sim::Link body_;

  Vector3d gravity_;
  double mass_ = 0;  // [kg]
  int stepsPerExchange_ = 1;
  long steps_ = 0;
};

}  // namespace sensor_selector

GZ_ADD_PLUGIN(sensor_selector::Lockstep, gz::sim::System, gz::sim::ISystemConfigure, gz::sim::ISystemPreUpdate)
