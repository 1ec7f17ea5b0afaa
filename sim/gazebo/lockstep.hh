// What the plugins for Gazebo Harmonic and Classic share: how they step in time with `sensor-selector sitl`, and how
// they fly the body.
//
// The two sides talk in lines over pipes that Gazebo inherits as file descriptors 3 and 4. In each exchange:
//   in    ax ay az gx gy gz h  the commanded acceleration and that of the air, in the world's frame, and the heading
//   out   one JSON object      the truth after the step, and what any sensors of the world read
// The world stands still while the plugin waits for a line.
#pragma once

#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <string>

namespace sensor_selector {

[[noreturn]] inline void Quit(const char *cause) {
  std::fprintf(stderr, "lockstep plugin: %s\n", cause);
  _exit(1);
}

// The two Gazebos have the same vectors and quaternions under different names.
template <typename Vector, typename Quaternion>
class Exchange {
 public:
  Exchange() {
    if (!in_ || !out_) Quit("this world runs only under `sensor-selector sitl`");
  }

  void ReadControls(const Vector &gravity) {
    wanted_ = ReadVector() - gravity;
    air_ = ReadVector();
    heading_ = Quaternion(0, 0, ReadNumber());
  }

  // The body has no rotors, and thrusts along its own z. This is in the world's frame.
  Vector SpecificForce(const Quaternion &attitude) const {
    const Vector up = attitude * Vector::UnitZ;
    return up * wanted_.Dot(up) + air_;
  }

  // A critically damped loop turns that axis toward the wanted force. This and the rate are in the body's frame.
  Vector AngularAcceleration(const Quaternion &attitude, const Vector &rate) const {
    Quaternion tilt;
    const Vector axis = Vector::UnitZ.Cross(wanted_.Normalized());
    if (axis.Length() > 0) tilt = Quaternion(axis / axis.Length(), std::atan2(axis.Length(), wanted_.Normalized().Z()));
    const Quaternion error = attitude.Inverse() * tilt * heading_;
    const Vector angle = Vector(error.X(), error.Y(), error.Z()) * (error.W() < 0 ? -2 : 2);
    const double w = kAttitudeRadiansPerSecond;
    return angle * w * w - rate * 2 * w;
  }

  // Between these two go the members of "sensors".
  void BeginReply(const Vector &position, const Vector &velocity, const Quaternion &attitude) {
    Put("{");
    Write("position", position);
    Write("velocity", velocity);
    Write("attitude", attitude);
    Put("\"sensors\":{");
  }

  void EndReply() {
    Put("}}\n");
    std::fflush(out_);
  }

  void Put(const std::string &text) { std::fputs(text.c_str(), out_); }

  void Write(const char *key, double value) { std::fprintf(out_, "\"%s\":%.17g,", key, value); }

  void Write(const char *key, const Vector &v) {
    std::fprintf(out_, "\"%s\":{\"x\":%.17g,\"y\":%.17g,\"z\":%.17g},", key, v.X(), v.Y(), v.Z());
  }

  void Write(const char *key, const Quaternion &q) {
    std::fprintf(out_, "\"%s\":{\"w\":%.17g,\"x\":%.17g,\"y\":%.17g,\"z\":%.17g},", key, q.W(), q.X(), q.Y(), q.Z());
  }

 private:
  static constexpr double kAttitudeRadiansPerSecond = 14;

  double ReadNumber() {
    double number;
    if (std::fscanf(in_, "%lf", &number) != 1) _exit(0);  // The flight is over.
    return number;
  }

  Vector ReadVector() { return {ReadNumber(), ReadNumber(), ReadNumber()}; }

  std::FILE *in_ = fdopen(3, "r");
  std::FILE *out_ = fdopen(4, "w");

  Quaternion heading_;
  Vector wanted_, air_;  // [m/s^2] Specific forces.
};

}  // namespace sensor_selector
