// A model plugin for Gazebo Classic 11 that steps the world in time with `sensor-selector sitl`.
//
// The two talk in lines over pipes that gzserver inherits as file descriptors 3 and 4:
//   in, once     x y z                where the vehicle starts
//   in, a step   ax ay az gx gy gz h  the commanded acceleration, that of the air, and the heading
//   out, a step  one JSON object      the truth, and what each sensor reads
// The world stands still while the plugin waits for a line.
#include <unistd.h>

#include <chrono>
#include <cstdio>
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

namespace sensor_selector {

using ignition::math::Quaterniond;
using ignition::math::Vector3d;

class Lockstep : public gazebo::ModelPlugin {
 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr sdf) override {
    world_ = model->GetWorld();
    body_ = model->GetLink("base_link");
    stepsPerExchange_ = sdf->Get<int>("steps_per_exchange");
    if (!in_ || !out_) Quit("this world runs only under `sensor-selector sitl`");

    // Gazebo's own sensor thread falls behind the physics, so the sensors are updated from here.
    for (unsigned i = 0; i < body_->GetSensorCount(); i++) {
      sensors_.push_back(gazebo::sensors::get_sensor(body_->GetSensorName(i)));
      if (!sensors_.back()) Quit("a sensor did not load");
      sensors_.back()->SetActive(false);
    }

    model->SetWorldPose({ReadVector(), model->WorldPose().Rot()});
    beforeStep_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto &) { BeforeStep(); });
    afterStep_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { AfterStep(); });
  }

 private:
  static constexpr double kAttitudeRadiansPerSecond = 14;

  // The body has no rotors. It thrusts along its own z, and a critically damped loop turns that axis
  // toward the wanted force.
  void BeforeStep() {
    if (steps_ % stepsPerExchange_ == 0) {
      wanted_ = ReadVector() - world_->Gravity();
      gust_ = ReadVector();
      heading_ = Quaterniond(0, 0, ReadNumber());
    }

    const Quaterniond attitude = body_->WorldPose().Rot();
    const Vector3d up = attitude * Vector3d::UnitZ;
    body_->AddForce((up * wanted_.Dot(up) + gust_) * body_->GetInertial()->Mass());

    Quaterniond tilt;
    tilt.From2Axes(Vector3d::UnitZ, wanted_);
    const Quaterniond error = attitude.Inverse() * tilt * heading_;
    const Vector3d angle = Vector3d(error.X(), error.Y(), error.Z()) * (error.W() < 0 ? -2 : 2);
    const double w = kAttitudeRadiansPerSecond;
    body_->AddRelativeTorque(body_->GetInertial()->MOI() * (angle * w * w - body_->RelativeAngularVel() * 2 * w));
  }

  void AfterStep() {
    for (const auto &sensor : sensors_) {
      if (auto *imu = dynamic_cast<gazebo::sensors::ImuSensor *>(sensor.get())) AwaitImu(*imu);
    }
    if (++steps_ % stepsPerExchange_ != 0) return;

    std::fputs("{", out_);
    Write("position", body_->WorldPose().Pos());
    Write("velocity", body_->WorldLinearVel());
    Write("attitude", body_->WorldPose().Rot());
    std::fputs("\"sensors\":{", out_);
    for (const auto &sensor : sensors_) {
      std::fprintf(out_, "%s\"%s\":{", sensor == sensors_.front() ? "" : ",", sensor->Name().c_str());
      WriteReading(*sensor);
      std::fprintf(out_, "\"type\":\"%s\"}", sensor->Type().c_str());
    }
    std::fputs("}}\n", out_);
    std::fflush(out_);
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
      Write("orientation", imu->Orientation());
      Write("rate", imu->AngularVelocity(false));
      Write("acceleration", imu->LinearAcceleration(false));
      return;
    }

    sensor.Update(true);
    if (auto *gps = dynamic_cast<gazebo::sensors::GpsSensor *>(&sensor)) {
      Write("latitude", gps->Latitude().Degree());
      Write("longitude", gps->Longitude().Degree());
      Write("altitude", gps->Altitude());
    } else if (auto *altimeter = dynamic_cast<gazebo::sensors::AltimeterSensor *>(&sensor)) {
      Write("altitude", altimeter->Altitude());
    } else if (auto *camera = dynamic_cast<gazebo::sensors::LogicalCameraSensor *>(&sensor)) {
      const auto image = camera->Image();
      std::fputs("\"models\":[", out_);
      for (int i = 0; i < image.model_size(); i++) {
        std::fputs(i == 0 ? "{" : ",{", out_);
        Write("position", gazebo::msgs::ConvertIgn(image.model(i).pose().position()));
        std::fprintf(out_, "\"name\":\"%s\"}", image.model(i).name().c_str());
      }
      std::fputs("],", out_);
    }
  }

  void Write(const char *key, double value) { std::fprintf(out_, "\"%s\":%.17g,", key, value); }

  void Write(const char *key, const Vector3d &v) {
    std::fprintf(out_, "\"%s\":{\"x\":%.17g,\"y\":%.17g,\"z\":%.17g},", key, v.X(), v.Y(), v.Z());
  }

  void Write(const char *key, const Quaterniond &q) {
    std::fprintf(out_, "\"%s\":{\"w\":%.17g,\"x\":%.17g,\"y\":%.17g,\"z\":%.17g},", key, q.W(), q.X(), q.Y(), q.Z());
  }

  double ReadNumber() {
    double number;
    if (std::fscanf(in_, "%lf", &number) != 1) _exit(0);  // The flight is over.
    return number;
  }

  Vector3d ReadVector() { return {ReadNumber(), ReadNumber(), ReadNumber()}; }

  [[noreturn]] static void Quit(const char *cause) {
    std::fprintf(stderr, "lockstep plugin: %s\n", cause);
    _exit(1);
  }

  std::FILE *in_ = fdopen(3, "r");
  std::FILE *out_ = fdopen(4, "w");

  gazebo::physics::WorldPtr world_;
  gazebo::physics::LinkPtr body_;
  gazebo::sensors::Sensor_V sensors_;
  gazebo::event::ConnectionPtr beforeStep_, afterStep_;

  int stepsPerExchange_ = 1;
  long steps_ = 0;
  Quaterniond heading_;
  Vector3d wanted_, gust_;  // [m/s^2] Specific forces.
};

GZ_REGISTER_MODEL_PLUGIN(Lockstep)

}  // namespace sensor_selector
