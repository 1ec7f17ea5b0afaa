// A model plugin for Gazebo Classic 11 that steps the world in time with `sensor-selector sitl`. See lockstep.hh.
#include <chrono>
#include <string>
#include <thread>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/sensors/AltimeterSensor.hh>
#include <gazebo/sensors/GpsSensor.hh>
#include <gazebo/sensors/ImuSensor.hh>
#include <gazebo/sensors/LogicalCameraSensor.hh>
#include <gazebo/sensors/SensorsIface.hh>

#include "lockstep.hh"

namespace sensor_selector {

using ignition::math::Quaterniond;
using ignition::math::Vector3d;

class Lockstep : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    world_ = model->GetWorld();
    body_ = model->GetLink("base_link");
    stepsPerExchange_ = sdf->Get<int>("steps_per_exchange");

    // Gazebo's own sensor thread falls behind the physics, so the sensors are updated from here.
    for (unsigned i = 0; i < body_->GetSensorCount(); i++) {
      sensors_.push_back(gazebo::sensors::get_sensor(body_->GetSensorName(i)));
      if (!sensors_.back()) Quit("a sensor did not load");
      sensors_.back()->SetActive(false);
    }

    beforeStep_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto &) { BeforeStep(); });
    afterStep_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { AfterStep(); });
  }

 private:
  void BeforeStep() {
    if (steps_ % stepsPerExchange_ == 0) exchange_.ReadControls(world_->Gravity());

    const Quaterniond attitude = body_->WorldPose().Rot();
    body_->AddForce(exchange_.SpecificForce(attitude) * body_->GetInertial()->Mass());
    body_->AddRelativeTorque(body_->GetInertial()->MOI() * exchange_.AngularAcceleration(attitude, body_->RelativeAngularVel()));
  }

  void AfterStep() {
    for (const auto &sensor : sensors_) {
      if (auto *imu = dynamic_cast<gazebo::sensors::ImuSensor *>(sensor.get())) AwaitImu(*imu);
    }
    if (++steps_ % stepsPerExchange_ != 0) return;

    exchange_.BeginReply(body_->WorldPose().Pos(), body_->WorldLinearVel(), body_->WorldPose().Rot());
    for (const auto &sensor : sensors_) {
      exchange_.Put((sensor == sensors_.front() ? "\"" : ",\"") + sensor->Name() + "\":{");
      WriteReading(*sensor);
      exchange_.Put("\"type\":\"" + sensor->Type() + "\"}");
    }
    exchange_.EndReply();
  }

  // Another thread feeds the IMU. Taking each of its messages in turn keeps its noise the same for a seed.
  void AwaitImu(gazebo::sensors::ImuSensor &imu) {
    imu.SetWorldToReferenceOrientation(Quaterniond::Identity);  // It ignores the world's request for ENU.

    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
    for (imu.Update(true); imu.LastMeasurementTime() < world_->SimTime(); imu.Update(true)) {
      if (std::chrono::steady_clock::now() > deadline) Quit("the IMU stopped");
      std::this_thread::sleep_for(std::chrono::microseconds(20));
    }
  }

  void WriteReading(gazebo::sensors::Sensor &sensor) {
    if (auto *imu = dynamic_cast<gazebo::sensors::ImuSensor *>(&sensor)) {
      exchange_.Write("orientation", imu->Orientation());
      exchange_.Write("rate", imu->AngularVelocity(false));
      exchange_.Write("acceleration", imu->LinearAcceleration(false));
      return;
    }

    sensor.Update(true);
    if (auto *gps = dynamic_cast<gazebo::sensors::GpsSensor *>(&sensor)) {
      exchange_.Write("latitude", gps->Latitude().Degree());
      exchange_.Write("longitude", gps->Longitude().Degree());
      exchange_.Write("altitude", gps->Altitude());
    } else if (auto *altimeter = dynamic_cast<gazebo::sensors::AltimeterSensor *>(&sensor)) {
      exchange_.Write("altitude", altimeter->Altitude());
    } else if (auto *camera = dynamic_cast<gazebo::sensors::LogicalCameraSensor *>(&sensor)) {
      const auto image = camera->Image();
      exchange_.Put("\"models\":[");
      for (int i = 0; i < image.model_size(); i++) {
        exchange_.Put(i == 0 ? "{" : ",{");
        exchange_.Write("position", gazebo::msgs::ConvertIgn(image.model(i).pose().position()));
        exchange_.Put("\"name\":\"" + image.model(i).name() + "\"}");
      }
      exchange_.Put("],");
    }
  }

  Exchange<Vector3d, Quaterniond> exchange_;
  gazebo::physics::WorldPtr world_;
  gazebo::physics::LinkPtr body_;
  gazebo::sensors::Sensor_V sensors_;
  gazebo::event::ConnectionPtr beforeStep_, afterStep_;

  int stepsPerExchange_ = 1;
  long steps_ = 0;
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace sensor_selector
